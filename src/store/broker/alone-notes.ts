import type { Broker } from './broker.js';
import type { Envelope } from './envelope.js';
import { note, readNote } from './post.js';

/** A note that is this old belongs to no run any more. */
const OBSOLETE_AFTER = 30 * 86_400_000;

/**
 * A message that a worker holds cannot be changed, so "this run has the worker to itself" is noted
 * in a queue of its own. Only jobs that were in crashes before ever get here.
 */
export class AloneNotes {
  readonly #broker: Broker;

  constructor(broker: Broker) {
    this.#broker = broker;
  }

  write(job: Envelope): Promise<void> {
    const { carrier, names } = this.#broker;
    return carrier.push(names.alone, [note({ run: runOf(job), at: Date.now() })]);
  }

  /** Deletes the notes of these jobs' runs, and gives the jobs that had one. */
  async take(jobs: Envelope[]): Promise<Set<Envelope>> {
    const found = new Set<Envelope>();
    if (jobs.length === 0) return found;
    const byRun = new Map(jobs.map((job) => [runOf(job), job]));
    await this.#broker.carrier.scan(this.#broker.names.alone, (bodies) =>
      bodies.flatMap((body, index) => {
        const { run = '', at = 0 } = (readNote(body) ?? {}) as { run?: string; at?: number };
        const job = byRun.get(run);
        if (job) found.add(job);
        return job || at + OBSOLETE_AFTER < Date.now() ? [index] : [];
      }),
    );
    return found;
  }
}

function runOf({ id, enqueuedAt, attempt, crashes = 0 }: Envelope): string {
  return [id, enqueuedAt, attempt, crashes].join(' ');
}
