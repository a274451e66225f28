import { setImmediate } from 'node:timers';
import type { Outcome } from './load.js';

type Task = () => Promise<Outcome>;

interface Running {
  outcome: Promise<Outcome>;
  /** A `drain` waits for it, and will throw its failure. */
  drained: boolean;
}

/** Work that no caller waits for. A failure goes to a `drain` if one waits, and else is reported. */
export class Background {
  readonly #report: (outcome: Outcome) => void;
  readonly #pending = new Map<string, Task>();
  readonly #due = new Set<string>();
  readonly #running = new Set<Running>();

  constructor(report: (outcome: Outcome) => void) {
    this.#report = report;
  }

  get size(): number {
    return this.#pending.size + this.#running.size;
  }

  isPending(name: string): boolean {
    return this.#pending.has(name);
  }

  /** Replaces a task of the same name that has not started. */
  add(name: string, task: Task, waitsForDrain: boolean): void {
    this.#pending.set(name, task);
    if (waitsForDrain) return;
    // Not a microtask, which would run the loader before the caller has sent its answer.
    if (this.#due.size === 0) setImmediate(() => this.#start([...this.#due]));
    this.#due.add(name);
  }

  /** Covers the work of this moment, so it ends under steady traffic too. */
  async drain(): Promise<void> {
    const work = this.#startAll();
    for (const running of work) running.drained = true;
    const errors: unknown[] = [];
    for (const outcome of await Promise.all(work.map((running) => running.outcome))) {
      if (outcome.kind === 'failed') errors.push(outcome.error);
    }
    if (errors.length === 0) return;
    throw new AggregateError(
      errors,
      `${errors.length} of ${work.length} background loads failed. The causes are in \`errors\`.`,
    );
  }

  /** Runs everything, and whatever that adds. Failures are reported. */
  async finish(): Promise<void> {
    while (this.size > 0) await Promise.all(this.#startAll().map((running) => running.outcome));
  }

  #startAll(): Running[] {
    this.#start([...this.#pending.keys()]);
    return [...this.#running];
  }

  #start(names: string[]): void {
    this.#due.clear();
    for (const name of names) {
      const task = this.#pending.get(name);
      if (!task) continue;
      this.#pending.delete(name);
      const outcome = task().then((ended) => {
        this.#running.delete(running);
        if (!running.drained) this.#report(ended);
        return ended;
      });
      const running: Running = { outcome, drained: false };
      this.#running.add(running);
    }
  }
}
