import { after } from '../base/timer.js';
import type { Claim } from '../store/contract/index.js';
import type { Run } from './run.js';

/** A job is brisk if it ends so soon after its claim came that the round trip was a real part of its cost. */
const BRISK = 10;

/** Well above `BRISK`, so that jobs of a steady length are not claimed and handed back by turns. */
const LONGEST_WAIT = 50;

/** A few brisk jobs say little of the next, and leave little to gain. */
const FEWEST = 10;

/** A batch of this size spreads the cost of a commit thin enough. */
const FULL_BATCH = 300;

/** A store that had no spares to give is not asked for any in so many exchanges. */
const RESPITE = 16;

/**
 * Claims beyond a worker's free slots, for a store where each round trip is a commit. Brisk jobs earn
 * them one for one, and a spare that finds no slot soon goes back, so none is kept from other workers.
 */
export class Spares {
  readonly #onOverdue: () => void;
  /** The next is last. */
  #claims: Claim[] = [];
  #arrivedAt = 0;
  #cancelTimer: (() => void) | undefined;
  #earned = 0;
  #respite = 0;

  constructor(onOverdue: () => void) {
    this.#onOverdue = onOverdue;
  }

  get size(): number {
    return this.#claims.length;
  }

  get areOverdue(): boolean {
    return performance.now() - this.#arrivedAt > LONGEST_WAIT;
  }

  /** When those that are kept now arrived. */
  get arrivedAt(): number {
    return this.#arrivedAt;
  }

  ended({ arrivedAt, startedAt, duration }: Run): void {
    if (startedAt > 0 && startedAt + duration - arrivedAt < BRISK) this.#earned++;
  }

  /** How many to ask for beside `max` jobs, and no more than `most`. Call it once for each exchange. */
  ask(max: number, most: number): number {
    const earned = this.#earned;
    this.#earned = 0;
    if (this.#respite-- > 0 || earned < FEWEST || this.size > 0) return 0;
    return Math.max(0, Math.min(earned, most, FULL_BATCH - max));
  }

  /** Takes the store's answer to `ask`. */
  keep(claims: Claim[], arrivedAt: number): void {
    if (claims.length === 0) {
      this.#respite = RESPITE;
      return;
    }
    this.#claims = claims.toReversed().concat(this.#claims);
    this.#arrivedAt = arrivedAt;
    this.#cancelTimer ??= after(LONGEST_WAIT, this.#onOverdue);
  }

  next(): Claim {
    if (this.size === 1) {
      this.#cancelTimer?.();
      this.#cancelTimer = undefined;
    }
    return this.#claims.pop() as Claim;
  }
}
