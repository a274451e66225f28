import { after } from '../../base/timer.js';

const SOON = 1000;
const LONGEST_REST = 60_000;

/**
 * Clears away what a connection's own writes leave behind, since a cache or a producer may run with no
 * worker to call `tidy`. It looks at the first write, so that short-lived programs do their share, then
 * every second while writes go on, and ever more seldom after they stop.
 */
export class Housekeeper {
  readonly #step: () => Promise<boolean>;
  #rest = 0;
  #busy: Promise<void> | undefined;
  #cancel: (() => void) | undefined;
  #stopped = false;

  /** `step` gives true if more remains. */
  constructor(step: () => Promise<boolean>) {
    this.#step = step;
  }

  remind(): void {
    const overdue = this.#rest === 0 || this.#rest > SOON;
    this.#rest = SOON / 2;
    if (overdue) this.#start();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancel?.();
    await this.#busy;
  }

  #start(): void {
    this.#cancel?.();
    if (!this.#stopped) this.#busy ??= this.#clean();
  }

  async #clean(): Promise<void> {
    try {
      while ((await this.#step()) && !this.#stopped);
    } catch {
      // Callers hear of a store that is down from their own calls, and the next round tries again.
    }
    this.#busy = undefined;
    this.#rest = Math.min(this.#rest * 2, LONGEST_REST);
    if (!this.#stopped) this.#cancel = after(this.#rest, () => this.#start(), { ref: false });
  }
}
