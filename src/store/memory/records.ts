import type { Entry } from './entry.js';
import { Ordered } from './ordered.js';

/** Which job has which id, and for how long. */
export class Records {
  /** Completed and cancelled jobs, by when they expire. */
  readonly expiring = new Ordered<Entry>();
  readonly #byId = new Map<string, Entry>();
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  holder(id: string): Entry | undefined {
    const job = this.#byId.get(id);
    return job && !this.hasExpired(job) ? job : undefined;
  }

  tracked(id: string): Entry | undefined {
    const job = this.holder(id);
    return job?.keep ? job : undefined;
  }

  hasExpired(job: Entry): boolean {
    return job.state !== 'failed' && (job.finishedAt ?? Infinity) + job.keep <= this.#now();
  }

  /** Gives the job its id, if that is free. */
  enter(job: Entry): void {
    if (!this.holder(job.id)) this.#byId.set(job.id, job);
  }

  expireLater(job: Entry): void {
    this.expiring.set(job, [this.#now() + job.keep, job.serial]);
  }

  delete(job: Entry): void {
    this.expiring.delete(job);
    if (this.#byId.get(job.id) === job) this.#byId.delete(job.id);
  }
}
