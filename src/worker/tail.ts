/**
 * The worker's side of `backshift tail`. A watcher's order switches it on for a few seconds. It then
 * puts numbered batches among the store's values, and under one more key the latest number.
 */
import { sleep } from '../base/timer.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import { newId } from '../jobs/id.js';
import type { Claim, KeyValue } from '../store/contract/index.js';
import type { StoreLink } from '../store/link.js';
import type { Ending } from './ending.js';
import type { Companion } from './host.js';

export interface Sighting {
  time: string;
  event: 'started' | 'completed' | 'retry' | 'snoozed' | 'failed' | 'cancelled' | 'released';
  id: string;
  name: string;
  queue: string;
  attempt: number;
  ms?: number;
  error?: { name: string; message: string };
}

export interface Batch {
  sightings: Sighting[];
  skipped: number;
}

export const TAIL_PERIOD = 100;
/** Of an invitation, and of a batch. */
export const TAIL_LIFETIME = 5000;

const TOPIC = 'tail';
/** More than anybody can read, and little enough that watching does not swamp the store. */
const LARGEST_BATCH = 500;
const EVENTS = {
  complete: 'completed',
  fail: 'failed',
  cancel: 'cancelled',
  release: 'released',
  gate: 'released',
  retry: 'retry',
} as const;

/** Without a number, the key of the latest batch's number. */
export function tailKey(worker: string, batch: number | 'head' = 'head'): string {
  return `tail:${batch}:${worker}`;
}

export function inviteToTail(link: StoreLink, worker: string): Promise<boolean> {
  return link.call((store) => store.workers.order(worker, TOPIC, newId()));
}

export class Tail implements Companion {
  readonly #values: KeyValue;
  readonly #worker: WorkerInfo;
  readonly #stopped = new AbortController();
  /** Absent while nobody watches. */
  #batch: Batch | undefined;
  #reporting: Promise<void> | undefined;
  #number = 0;
  #until = 0;
  #owesAnswer = false;

  constructor(values: KeyValue, worker: WorkerInfo) {
    this.#values = values;
    this.#worker = worker;
  }

  ordered(topic: string): void {
    if (topic !== TOPIC) return;
    this.#until = performance.now() + TAIL_LIFETIME;
    this.#owesAnswer = true;
    if (this.#batch) return;
    this.#batch = { sightings: [], skipped: 0 };
    this.#reporting = this.#report();
  }

  started(claim: Claim): void {
    if (this.#batch) add(this.#batch, 'started', claim);
  }

  ended(claim: Claim, { outcome }: Ending, duration: number): void {
    if (!this.#batch) return;
    const error = 'error' in outcome ? outcome.error : undefined;
    const event = outcome.kind === 'retry' && !error ? 'snoozed' : EVENTS[outcome.kind];
    // A claim that was only put back is no news.
    if (duration === 0 && (event === 'released' || event === 'snoozed')) return;
    add(this.#batch, event, claim, {
      ms: Math.round(duration),
      error: error && { name: error.name, message: error.message.slice(0, 200) },
    });
  }

  stop(): Promise<void> | undefined {
    this.#stopped.abort();
    return this.#reporting;
  }

  async #report(): Promise<void> {
    const { signal } = this.#stopped;
    while (this.#batch) {
      await sleep(TAIL_PERIOD, signal);
      const batch = this.#batch;
      const goesOn = !signal.aborted && performance.now() < this.#until;
      this.#batch = goesOn ? { sightings: [], skipped: 0 } : undefined;
      if (batch.sightings.length > 0 || this.#owesAnswer) await this.#write(batch);
      // An order that came during the last write has started a loop of its own.
      if (!goesOn) return;
    }
  }

  async #write(batch: Batch): Promise<void> {
    const { id } = this.#worker;
    const number = ++this.#number;
    this.#owesAnswer = false;
    try {
      await this.#values.set(tailKey(id, number), JSON.stringify(batch), TAIL_LIFETIME);
      await this.#values.set(tailKey(id), String(number), TAIL_LIFETIME);
    } catch {
      // The worker reports a store that is down, and a watcher can do without these lines.
    }
  }
}

function add(batch: Batch, event: Sighting['event'], claim: Claim, more?: Partial<Sighting>): void {
  const { id, name, queue, attempt } = claim;
  if (batch.sightings.length === LARGEST_BATCH) batch.skipped++;
  else
    batch.sightings.push({
      time: new Date().toISOString(),
      event,
      id,
      name,
      queue,
      attempt,
      ...more,
    });
}
