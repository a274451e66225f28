import { after, settlesWithin } from '../base/timer.js';
import type { Ticket } from '../jobs/ticket.js';
import type { WorkerHost } from '../worker/host.js';
import { LocalRunner } from './local-runner.js';

/** The store sends no notice when a delayed job is cancelled, and the process may then exit. */
const LONGEST_NAP = 500;

/**
 * What makes the memory store `inline:`. A job that is due runs inside its `enqueue`. One that is not
 * gets a timer, which is all that ever keeps the process alive.
 */
export class Inline {
  readonly #host: WorkerHost;
  readonly #runner: LocalRunner;
  #cancelAlarm: (() => void) | undefined;
  #closed = false;

  constructor(host: WorkerHost) {
    this.#host = host;
    this.#runner = new LocalRunner(host, { stirred: () => void this.#wake() });
  }

  /** Resolves when these jobs have ended, or wait for a later time. */
  async run(tickets: Ticket[]): Promise<void> {
    const runner = this.#runner;
    // A job must not wait for a key or a lock, as it may be the one that has it.
    const nested = runner.isInside;
    const own = tickets.filter((ticket) => !(nested && ticket.duplicate));
    const ids = new Set(own.map((ticket) => ticket.id));
    for (;;) {
      await this.#wake();
      const { activeIds, change } = runner;
      const running = activeIds.some((id) => ids.has(id));
      if (!running && (nested || activeIds.length === 0 || !(await this.#isHeldUp(ids)))) return;
      await change;
    }
  }

  /** Running jobs get a worker's grace. Delayed ones are dropped with the store. */
  async close(enqueues: Promise<void>): Promise<void> {
    const runner = this.#runner;
    this.#closed = true;
    this.#cancelAlarm?.();
    const idle = async (): Promise<void> => {
      while (runner.activeIds.length > 0) await runner.change;
    };
    await settlesWithin(runner.settings.grace, enqueues.then(idle));
    runner.stop();
  }

  async #wake(): Promise<void> {
    await this.#runner.nudge();
    this.#cancelAlarm?.();
    const { nextIn } = this.#runner;
    if (nextIn < Infinity && !this.#closed) {
      this.#cancelAlarm = after(Math.min(nextIn, LONGEST_NAP), () => void this.#wake());
    }
  }

  /** Behind a lock or a parent, which a job that runs now may free. */
  async #isHeldUp(ids: Set<string>): Promise<boolean> {
    const filter = { ids: [...ids] };
    const pages = await this.#host.link.call(({ inspection }) =>
      Promise.all(
        (['blocked', 'running'] as const).map((state) =>
          inspection.list(state, filter, { limit: 1 }),
        ),
      ),
    );
    return pages.some((page) => page.jobs.length > 0);
  }
}
