import { sleep } from '../base/timer.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import type { JobHost } from '../jobs/host.js';
import type { WorkerSettings } from './options.js';
import type { Outage } from './outage.js';
import { monotonic, type Vitals } from './vitals.js';

/** The store may have only just come back, and then the others need a moment to get through. */
const NEWCOMER_WAITS = 2000;

/** Recovers the jobs of dead workers, and deletes what has expired. */
export class Sweeper {
  readonly #host: JobHost;
  readonly #worker: WorkerInfo;
  readonly #settings: WorkerSettings;
  readonly #vitals: Vitals;
  readonly #outage: Outage;

  constructor(
    host: JobHost,
    worker: WorkerInfo,
    settings: WorkerSettings,
    vitals: Vitals,
    outage: Outage,
  ) {
    this.#host = host;
    this.#worker = worker;
    this.#settings = settings;
    this.#vitals = vitals;
    this.#outage = outage;
  }

  start(signal: AbortSignal): void {
    const { lease, interval } = this.#settings;
    // Twice in the third of a lease that recovery may take.
    const period = Math.min(lease / 6, 2 * interval);
    void sleep(Math.min(lease / 4, NEWCOMER_WAITS), signal).then(() =>
      this.#repeat(() => this.#sweep(), period, signal),
    );
    void this.#repeat(() => this.#host.link.call((store) => store.jobs.tidy()), interval, signal);
  }

  /** `step` gives true if it has more to do at once. */
  async #repeat(step: () => Promise<boolean>, period: number, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const more = await step().catch((error: unknown) => {
        if (!signal.aborted) this.#outage.failed(error);
      });
      await sleep(more ? 0 : period, signal);
    }
  }

  async #sweep(): Promise<boolean> {
    const { link, emitter, registry } = this.#host;
    const { lease } = this.#settings;
    // A sweep sent to a frozen store would run as it thaws, ahead of everyone's heartbeats. So a
    // harmless call goes first, and the sweep follows only a prompt answer.
    const askedAt = monotonic();
    try {
      await link.call((store) => store.now());
    } catch (error) {
      // Only this tells of an outage. A write may just have met a lock, which must put off no recovery.
      this.#vitals.lostTouch();
      throw error;
    }
    if (monotonic() - askedAt > (lease * 2) / 3 || this.#vitals.silence > (lease * 2) / 3) {
      return false;
    }
    const { reachableFor } = this.#vitals;
    for (const record of await link.callInSteps((store) => store.workers.sweep(reachableFor))) {
      await emitter.emit('recovered', { job: registry.describe(record), worker: this.#worker });
    }
    return false;
  }
}
