import { type Deferred, deferred } from '../base/deferred.js';
import { StoreError } from '../base/errors.js';
import { sleep } from '../base/timer.js';
import type { Exchange, Exchanged, Update } from '../store/contract/index.js';
import type { StoreLink } from '../store/link.js';
import { type Ending, failure } from './ending.js';
import type { Outage } from './outage.js';
import type { Run } from './run.js';
import type { Uplink } from './running-job.js';

interface Lane {
  readonly index: number;
  turn: number;
  busy: boolean;
}

export interface Delivery {
  lane: Lane;
  /** The runs whose outcomes went along. */
  runs: Run[];
  max: number;
  spare: number;
  reply: Exchanged;
}

/** An outcome above this travels alone, so a store that refuses its size refuses no other. */
const LARGE = 1 << 19;

const GIVEN_UP: Exchanged = { claims: [], remarks: [], evicted: true };

/** Gathers one worker's outcomes and updates, and carries them to the store until they arrive. */
export class Courier implements Uplink {
  readonly #link: StoreLink;
  readonly #worker: string;
  readonly #outage: Outage;
  readonly #onLoad: () => void;
  readonly #lanes: Lane[];
  readonly #givenUp = new AbortController();
  #runs: Run[] = [];
  #updates = new Map<string, Update>();
  #receipt: Deferred | undefined;
  /** News of a job that still runs is under way, and no later news or outcome may overtake it. */
  #updating = false;

  constructor(link: StoreLink, worker: string, lanes: number, outage: Outage, onLoad: () => void) {
    this.#link = link;
    this.#worker = worker;
    this.#outage = outage;
    this.#onLoad = onLoad;
    this.#lanes = Array.from({ length: lanes }, (_, index) => ({ index, turn: 0, busy: false }));
  }

  get lanes(): number {
    return this.#lanes.length;
  }

  get canSend(): boolean {
    return !this.#updating && this.#lanes.some((lane) => !lane.busy);
  }

  get isLoaded(): boolean {
    return this.#runs.length > 0 || this.#updates.size > 0;
  }

  /** Its outcomes need more than one trip. */
  get isOverloaded(): boolean {
    return this.#fitting() < this.#runs.length;
  }

  get outcomes(): number {
    return this.#runs.length;
  }

  get isIdle(): boolean {
    return !this.isLoaded && this.#lanes.every((lane) => !lane.busy);
  }

  settle(run: Run): void {
    this.#runs.push(run);
    this.#onLoad();
  }

  update(update: Update): Promise<void> {
    if (this.#givenUp.signal.aborted) return Promise.resolve();
    const earlier = this.#updates.get(update.token);
    this.#updates.set(update.token, earlier ? { ...earlier, ...update } : update);
    this.#receipt ??= deferred();
    this.#onLoad();
    return this.#receipt.promise;
  }

  /** Sends all that is gathered, and claims up to `max` and `spare`. Call it only if `canSend`. */
  async send(queues: string[], max: number, spare: number): Promise<Delivery> {
    const lane = this.#lanes.find((one) => !one.busy) as Lane;
    const runs = this.#runs.splice(0, this.#fitting());
    const updated = this.#receipt;
    const request: Exchange = {
      worker: this.#worker,
      lane: lane.index,
      turn: ++lane.turn,
      updates: updated ? [...this.#updates.values()] : [],
      outcomes: runs.map((run) => (run.ending as Ending).outcome),
      queues,
      max,
      spare,
    };
    this.#receipt = undefined;
    if (updated) this.#updates.clear();
    const holdsUp = request.updates.some(
      ({ token }) => !runs.some((run) => run.claim.token === token),
    );
    this.#updating = holdsUp;
    lane.busy = true;
    const reply = await this.#insist(request, runs);
    if (holdsUp) this.#updating = false;
    updated?.resolve();
    return { lane, runs, max, spare, reply };
  }

  /** Frees the lane, so that the worker never looks idle while claims are on their way to it. */
  received({ lane }: Delivery): void {
    lane.busy = false;
  }

  giveUp(): void {
    this.#givenUp.abort();
    this.#receipt?.resolve();
  }

  /** How many outcomes go along on the next trip. */
  #fitting(): number {
    let size = 0;
    const end = this.#runs.findIndex((run) => {
      size += sizeOf(run);
      return size > LARGE;
    });
    return end === -1 ? this.#runs.length : Math.max(1, end);
  }

  /** The store may have acted on a request whose reply was lost, so the very same one goes again. */
  async #insist(request: Exchange, [first]: Run[]): Promise<Exchanged> {
    const { signal } = this.#givenUp;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        const reply = await this.#link.call((store) => store.jobs.exchange(request));
        this.#outage.over();
        return reply;
      } catch (error) {
        if (signal.aborted || this.#link.closed) break;
        const isRefused = error instanceof StoreError && error.code === 'STORE_FULL';
        if (isRefused && first && sizeOf(first) > LARGE) {
          first.ending = failure(first.claim, error);
          request.outcomes = [first.ending.outcome];
        }
        await sleep(this.#outage.failed(error, failures), signal);
      }
    }
    return GIVEN_UP;
  }
}

function sizeOf({ ending }: Run): number {
  const { outcome } = ending as Ending;
  if (outcome.kind === 'complete') return outcome.result?.length ?? 0;
  return outcome.kind === 'retry' ? (outcome.args?.length ?? 0) : 0;
}
