import type { Run } from './run.js';

/**
 * The runs that have not ended. Not a Map: one that churns leaves a chain of old tables behind, which
 * keeps every run alive into the old generation, and that cost a third of a busy worker's time.
 */
export class Slots {
  readonly #runs: Run[] = [];
  #added = 0;

  get size(): number {
    return this.#runs.length;
  }

  add(run: Run): void {
    run.serial = this.#added++;
    run.slot = this.#runs.push(run) - 1;
  }

  delete({ slot }: Run): void {
    const last = this.#runs.pop() as Run;
    if (slot === this.#runs.length) return;
    this.#runs[slot] = last;
    last.slot = slot;
  }

  /** In the order in which they were claimed. */
  all(): Run[] {
    return this.#runs.toSorted((a, b) => a.serial - b.serial);
  }
}
