import { invalid } from '../../base/options.js';
import { type JobFilter, type JobPage, matcher, type PageRequest } from '../contract/index.js';
import type { Broker } from './broker.js';
import { type Envelope, envelopeOf, messageFor, readEnvelope, recordOf } from './envelope.js';
import { Post } from './post.js';

interface Found {
  job: Envelope;
  /** Its place in the queue, from the oldest. */
  index: number;
}

/** The failed jobs of a broker with no state store. A queue has no index, so every call reads it all. */
export class FailedQueue {
  readonly #broker: Broker;

  constructor(broker: Broker) {
    this.#broker = broker;
  }

  async count(): Promise<number> {
    const size = await this.#broker.carrier.size(this.#broker.names.failed);
    return size ?? (await this.#find({})).length;
  }

  async list(filter: JobFilter, { limit, cursor }: PageRequest): Promise<JobPage> {
    if (cursor !== undefined && !/^\d+$/.test(cursor)) {
      throw invalid('cursor', 'the cursor of an earlier page', cursor);
    }
    // Counted from the oldest, so that new failures do not shift the pages.
    const older = (await this.#find(filter)).slice(
      0,
      cursor === undefined ? cursor : Number(cursor),
    );
    const jobs = older.slice(-limit).map(({ job }) => recordOf(job, 'failed'));
    const left = older.length - jobs.length;
    return { jobs: jobs.reverse(), cursor: left > 0 ? String(left) : undefined };
  }

  async remove(filter: JobFilter): Promise<number> {
    return (await this.#find(filter, async () => {})).length;
  }

  async retry(filter: JobFilter): Promise<number> {
    const { carrier, names } = this.#broker;
    const found = await this.#find(filter, (jobs) => {
      const post = new Post();
      const now = Date.now();
      for (const { id, name, queue, args, priority, unreadable } of jobs) {
        const fresh = envelopeOf({ id, name, queue, args, priority, keep: 0 }, now);
        post.add(names.jobs(queue), messageFor({ ...fresh, unreadable }, now));
      }
      return post.send(carrier);
    });
    for (const queue of new Set(found.map(({ job }) => job.queue))) this.#broker.announce(queue);
    return found.length;
  }

  /** The matching jobs, oldest first. If `dispose` is given, they are deleted once it is done. */
  async #find(filter: JobFilter, dispose?: (jobs: Envelope[]) => Promise<void>): Promise<Found[]> {
    const matches = matcher(filter);
    let found: Found[] = [];
    await this.#broker.carrier.scan(this.#broker.names.failed, async (bodies) => {
      found = bodies
        .map((body, index) => ({ job: readEnvelope(body, 'default'), index }))
        .filter(({ job }) => matches(job))
        .sort((a, b) => (a.job.finishedAt ?? 0) - (b.job.finishedAt ?? 0));
      await dispose?.(found.map(({ job }) => job));
      return dispose ? found.map(({ index }) => index) : [];
    });
    return found;
  }
}
