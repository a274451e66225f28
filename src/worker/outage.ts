import type { JobHost } from '../jobs/host.js';

const REMINDER = 60_000;

/** Reports a store's trouble once, and now and then while it lasts, however many calls fail. */
export class Outage {
  readonly #host: JobHost;
  #reportedAt = -Infinity;
  #ongoing = false;

  constructor(host: JobHost) {
    this.#host = host;
  }

  /** Gives how long to wait before trying again, after so many failures in a row. */
  failed(error: unknown, failures = 0): number {
    const now = performance.now();
    if (now - this.#reportedAt > REMINDER && !this.#host.link.closed) {
      this.#reportedAt = now;
      this.#ongoing = true;
      this.#host.emitter.report(error);
    }
    return Math.min(25 * 2 ** failures, 500) * (0.5 + Math.random());
  }

  over(): void {
    if (!this.#ongoing) return;
    this.#ongoing = false;
    // One call that keeps failing among others that work must not flood the log.
    this.#reportedAt = performance.now() - REMINDER + 5000;
    this.#host.logger.info('The store answers again.');
  }
}
