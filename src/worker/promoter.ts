import { after } from '../base/timer.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import type { JobHost } from '../jobs/host.js';
import type { Outage } from './outage.js';

/** Small enough that the store answers others between steps. */
const JOBS_A_STEP = 500;

/** Moves jobs to their queues as they fall due. Any number of processes may do so at once. */
export class Promoter {
  readonly #host: JobHost;
  readonly #interval: number;
  readonly #outage: Outage;
  readonly #worker: WorkerInfo | undefined;
  #next: { at: number; cancel(): void } | undefined;
  #step: Promise<unknown> = Promise.resolve();
  #stepping = false;
  #stopped = false;

  constructor(host: JobHost, interval: number, outage: Outage, worker?: WorkerInfo) {
    this.#host = host;
    this.#interval = interval;
    this.#outage = outage;
    this.#worker = worker;
  }

  /** Makes sure of a step no later than `delay` from now. */
  within(delay: number): void {
    const at = performance.now() + delay;
    if (this.#stopped || (this.#next && this.#next.at <= at)) return;
    this.#next?.cancel();
    const cancel = after(delay, () => {
      this.#next = undefined;
      // What prompted this may have come too late for the step that is under way.
      if (this.#stepping) void this.#step.then(() => this.within(0));
      else this.#step = this.step();
    });
    this.#next = { at, cancel };
  }

  /** True if more is due already. */
  async step(): Promise<boolean> {
    const { link, emitter, registry } = this.#host;
    let nextIn = this.#interval;
    this.#stepping = true;
    try {
      const options = { limit: JOBS_A_STEP, report: emitter.has('delayedEnqueue') };
      const promoted = await link.call((store) => store.jobs.promote(options));
      nextIn = Math.min(promoted.nextIn ?? nextIn, nextIn);
      for (const record of promoted.jobs) {
        const runAt = record.runAt === undefined ? undefined : new Date(record.runAt);
        const job = registry.describe(record);
        await emitter.emit('delayedEnqueue', { job, worker: this.#worker, runAt });
      }
    } catch (error) {
      if (!this.#stopped) this.#outage.failed(error);
    }
    this.#stepping = false;
    this.within(nextIn);
    return nextIn === 0;
  }

  stop(): void {
    this.#stopped = true;
    this.#next?.cancel();
  }
}
