import { LRUCache } from 'lru-cache';
import { within } from '../base/timer.js';
import { Load, type LoadParts, type LoadRequest, type Outcome } from './load.js';
import { tooSlow } from './run.js';

interface Running {
  load: Load;
  outcome: Promise<Outcome>;
  shared: boolean;
}

const MOST_QUIET_KEYS = 10_000;

/** The loads of this process: one a key, shared by all who need it. */
export class Loads {
  readonly #parts: LoadParts;
  readonly #running = new Map<string, Running>();
  /** Until when a key's lock is known to be taken or resting, so that stale hits need not ask. */
  readonly #quiet = new LRUCache<string, number>({ maxSize: MOST_QUIET_KEYS });
  #ticks = 0;
  #aborted = false;

  constructor(parts: Omit<LoadParts, 'tick'>) {
    this.#parts = { ...parts, tick: () => ++this.#ticks };
  }

  isRunning(key: string): boolean {
    return this.#running.has(key);
  }

  isQuiet(key: string, now: number): boolean {
    return now < (this.#quiet.get(key) ?? 0);
  }

  /** The key must have no load running. */
  start(request: LoadRequest): Promise<Outcome> {
    const { key, shared } = request;
    const load = new Load(this.#parts, request);
    if (this.#aborted) load.abort();
    const outcome = load.outcome.finally(() => {
      this.#running.delete(key);
      if (load.quietUntil === undefined) this.#quiet.delete(key);
      else this.#quiet.set(key, load.quietUntil, { size: 1 });
    });
    this.#running.set(key, { load, outcome, shared });
    return outcome;
  }

  /**
   * Shares the key's load, or starts one. A load that was invalidated before this caller came is of
   * no use to it, and neither is any earlier load to one who forces.
   */
  async obtain(request: LoadRequest): Promise<Outcome> {
    const { key, policy } = request;
    const came = this.#ticks;
    for (;;) {
      const running = this.#running.get(key);
      if (!running) return this.start(request);
      const { timeout } = policy;
      let outcome: Outcome;
      try {
        outcome = await (timeout === undefined
          ? running.outcome
          : within(timeout, running.outcome, () => tooSlow(key, timeout)));
      } catch (error) {
        return { kind: 'failed', error, reported: false };
      }
      if (policy.force || !running.shared) continue;
      if (outcome.kind === 'failed' || (outcome.kind === 'value' && outcome.asOf > came)) {
        return outcome;
      }
    }
  }

  /** Resolves when no load is left. */
  async settled(): Promise<void> {
    while (this.#running.size > 0) {
      await Promise.all([...this.#running.values()].map(({ outcome }) => outcome));
    }
  }

  /** Also aborts the loads that callers in line behind these go on to start. */
  abort(): void {
    this.#aborted = true;
    for (const { load } of this.#running.values()) load.abort();
  }
}
