import { sleep } from '../base/timer.js';
import type { Loader } from './api.js';
import { type Backend, cacheClosed } from './backend.js';
import { type Entries, keepsValue, type Reading } from './entries.js';
import type { Entry } from './entry.js';
import { backoff, type Lock, type Locks, type Rest } from './locks.js';
import type { Policy } from './policy.js';
import { RENEW_AT_LEAST_EVERY, Reservation } from './reservation.js';
import { Run, tooSlow } from './run.js';

export interface LoadRequest {
  key: string;
  loader: Loader<unknown>;
  policy: Policy;
  /** Whether to wait while another holds the lock, or leave the work to it. */
  waits: boolean;
  /** False for queued work that keeps nothing: what it returns is not the key's value. */
  shared: boolean;
  heeds(rest: Rest): boolean;
  /** Whether an entry that is found on the way makes the load needless. */
  accepts(entry: Entry): boolean;
}

export interface LoadParts {
  entries: Entries;
  locks: Locks;
  now(): number;
  report(error: unknown): void;
  /** Gives ever larger numbers, to tell what came first in this process. */
  tick(): number;
  count(counter: 'loads' | 'errors'): void;
}

export type Outcome =
  /** No invalidation before the tick `asOf` is missing from the value. Each `take` gives a copy. */
  | { kind: 'value'; freshUntil: number; asOf: number; take(): unknown }
  | { kind: 'failed'; error: unknown; reported: boolean }
  | { kind: 'skipped' };

const FIRST_POLL = 5;
const LONGEST_POLL = 100;

/**
 * One load of one key: take the lock or wait for its holder, look again, reserve the key, run the
 * loader, write, release. Whatever the stores fail to do is reported and left out.
 */
export class Load {
  /** Never rejects. */
  readonly outcome: Promise<Outcome>;
  /** Set by the end if refreshes of this key are pointless before then. */
  quietUntil: number | undefined;
  readonly #parts: LoadParts;
  readonly #request: LoadRequest;
  #lock: Lock | undefined;
  #reservation: Reservation | undefined;
  #run: Run | undefined;
  #aborted = false;
  #failed = false;

  constructor(parts: LoadParts, request: LoadRequest) {
    this.#parts = parts;
    this.#request = request;
    this.outcome = this.#perform();
  }

  abort(): void {
    this.#aborted = true;
    this.#run?.abort(cacheClosed());
  }

  async #perform(): Promise<Outcome> {
    const { policy } = this.#request;
    let heartbeat: NodeJS.Timeout | undefined;
    try {
      const settled = policy.exclusive ? await this.#waitForLock() : undefined;
      if (settled) return settled;
      const every = Math.min(policy.lockTimeout / 3, RENEW_AT_LEAST_EVERY);
      heartbeat = setInterval(() => this.#renew(), every).unref();
      return await this.#loadUnlessFound();
    } catch (error) {
      this.#failed = true;
      this.#parts.count('errors');
      await this.#onValues(this.#reservation, (held) => held.abandon(this.#lock !== undefined));
      return { kind: 'failed', error, reported: false };
    } finally {
      clearInterval(heartbeat);
      await this.#release();
    }
  }

  /** Gives nothing once it is this load's turn, or the lock's store is down. */
  async #waitForLock(): Promise<Outcome | undefined> {
    const { key, policy, waits, heeds } = this.#request;
    const { locks, entries, now } = this.#parts;
    const start = performance.now();
    for (let pause = FIRST_POLL; ; pause = Math.min(pause * 1.5, LONGEST_POLL)) {
      const turn = await this.#try(locks.backend, () => locks.take(key, policy, heeds));
      if (turn === undefined) return undefined;
      if (turn !== 'busy' && 'lock' in turn) {
        this.#lock = turn.lock;
        return undefined;
      }
      if (turn !== 'busy' || !waits) {
        this.quietUntil = turn === 'busy' ? now() + LONGEST_POLL : turn.rest.until;
        return { kind: 'skipped' };
      }
      await sleep(pause);
      if (this.#aborted) throw cacheClosed();
      const asOf = this.#parts.tick();
      const found = this.#found(await this.#try(entries.backend, () => entries.read(key)), asOf);
      if (found) return found;
      if (policy.timeout !== undefined && performance.now() - start > policy.timeout) {
        throw tooSlow(key, policy.timeout);
      }
    }
  }

  async #loadUnlessFound(): Promise<Outcome> {
    const { key, loader, policy } = this.#request;
    const { entries, now, tick } = this.#parts;
    const asOf = tick();
    const reading = await this.#try(entries.backend, () => entries.read(key));
    const found = this.#found(reading, asOf);
    if (found) return found;
    this.#reservation = await this.#onValues(reading, async (first) => {
      const reservation = new Reservation(entries, key, now);
      await reservation.take(first, policy.tags);
      return reservation;
    });
    if (this.#aborted) throw cacheClosed();
    this.#parts.count('loads');
    this.#run = new Run(key, policy);
    const began = tick();
    return this.#keep(await this.#run.call(loader), this.#run, began);
  }

  async #keep(value: unknown, { policy, bad }: Run, began: number): Promise<Outcome> {
    const { entries, now, tick } = this.#parts;
    const keeps = !bad && keepsValue(policy);
    let entry: Entry | undefined;
    let take = (): unknown => value;
    try {
      const body = entries.encoding.encode(value);
      // Callers get what a later hit would give. A value that cannot be read back is not kept.
      take = this.#copies(body, entries.encoding.decode(body));
      if (keeps) entry = entries.create(body, policy, []);
    } catch (error) {
      if (keeps) this.#parts.report(error);
    }
    const ended = tick();
    const stood = await this.#onValues(this.#reservation, (held) =>
      entry ? held.commit(entry) : held.abandon(this.#lock !== undefined),
    );
    this.#failed = bad || (keeps && (!entry || stood === undefined));
    const freshUntil = entry?.freshUntil ?? now();
    return { kind: 'value', freshUntil, asOf: stood === false ? began : ended, take };
  }

  #found(reading: Reading | undefined, asOf: number): Outcome | undefined {
    if (!reading?.hit || !this.#request.accepts(reading.hit.entry)) return undefined;
    const { entry, data } = reading.hit;
    const take = this.#copies(entry.body, data);
    return { kind: 'value', freshUntil: entry.freshUntil, asOf, take };
  }

  #copies(body: string, first: unknown): () => unknown {
    const spare = [first];
    return () => (spare.length > 0 ? spare.pop() : this.#parts.entries.encoding.decode(body));
  }

  #renew(): void {
    this.#lock?.renew().catch(this.#parts.report);
    this.#reservation?.renew().catch(this.#parts.report);
  }

  async #release(): Promise<void> {
    const { locks, now } = this.#parts;
    const lock = this.#lock;
    const rest = lock && (await this.#try(locks.backend, () => lock.release(this.#failed)));
    this.quietUntil ??= rest?.until ?? (this.#failed ? now() + backoff(1) : undefined);
  }

  /** A step on the values' store that builds on an earlier one, if that one worked. */
  async #onValues<S, T>(earlier: S | undefined, step: (earlier: S) => Promise<T>) {
    return earlier && this.#try(this.#parts.entries.backend, () => step(earlier));
  }

  async #try<T>(backend: Backend, step: () => Promise<T>): Promise<T | undefined> {
    try {
      return backend.isUp() ? await step() : undefined;
    } catch (error) {
      this.#parts.report(error);
      return undefined;
    }
  }
}
