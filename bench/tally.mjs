import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';

const PATIENCE = 60_000;

/** Counts the runs of each job, at a cost that leaves a handler as good as empty. */
export class Tally {
  count = 0;
  #runs;
  #allRan;
  #finish;

  constructor(jobs) {
    this.#runs = new Uint8Array(jobs);
    this.#allRan = new Promise((resolve) => {
      this.#finish = resolve;
    });
  }

  /** Gives how many runs there have been. */
  ran(n) {
    this.#runs[n]++;
    if (++this.count === this.#runs.length) this.#finish();
    return this.count;
  }

  /** Resolves once every job has run and the worker's store has its end. */
  async allStored(worker) {
    let seen = -1;
    let watchdog;
    const stuck = new Promise((_, reject) => {
      watchdog = setInterval(() => {
        if (this.count === seen)
          reject(new Error(`Stuck at ${seen} of ${this.#runs.length} jobs.`));
        seen = this.count;
      }, PATIENCE);
    });
    const stored = async () => {
      await this.#allRan;
      do await nextTurn();
      while (!(await worker.hasStored(this.#runs.length)));
    };
    await Promise.race([stored(), stuck]).finally(() => clearInterval(watchdog));
  }

  checkEachRanOnce() {
    const odd = this.#runs.findIndex((runs) => runs !== 1);
    assert(odd === -1, `Job ${odd} ran ${this.#runs[odd]} times.`);
    assert.equal(this.count, this.#runs.length, 'Jobs ran that were not to.');
  }
}
