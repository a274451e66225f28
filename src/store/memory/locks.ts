import type { LockRecord } from '../contract/index.js';
import type { Entry } from './entry.js';
import { Ordered } from './ordered.js';

interface Lock {
  holders: Set<Entry>;
  line: Ordered<Entry>;
}

/** Who holds each key and who is in line for it. A key that nobody holds is not kept. */
export class Locks {
  /** Running holders, by when they lose their slots. */
  readonly lapsing = new Ordered<Entry>();
  readonly #locks = new Map<string, Lock>();
  #arrivals = 0;

  holds(job: Entry): boolean {
    return this.#lockOf(job)?.holders.has(job) ?? false;
  }

  /** True if a job that does not wait would find no slot. */
  isBusy(job: Entry): boolean {
    return job.lock?.wait === false && (this.#lockOf(job)?.holders.size ?? 0) >= job.lock.limit;
  }

  /** Takes a slot, or else joins the line. True if the job has all that it needs. */
  ask(job: Entry): boolean {
    if (!job.lock || this.holds(job)) return true;
    const lock = this.#lockOf(job) ?? { holders: new Set(), line: new Ordered() };
    this.#locks.set(job.lock.key, lock);
    if (job.lock.wait && (lock.line.size > 0 || lock.holders.size >= job.lock.limit)) {
      lock.line.set(job, [0, ++this.#arrivals]);
      return false;
    }
    lock.holders.add(job);
    return true;
  }

  /** Gives up the job's slot or place in line, and gives the jobs that got a slot by it. */
  leave(job: Entry): Entry[] {
    const lock = this.#lockOf(job);
    if (!lock || !job.lock) return [];
    this.lapsing.delete(job);
    lock.holders.delete(job);
    lock.line.delete(job);
    const heirs: Entry[] = [];
    for (let next = lock.line.first?.item; next; next = lock.line.first?.item) {
      if (lock.holders.size >= (next.lock?.limit ?? Infinity)) break;
      lock.line.delete(next);
      lock.holders.add(next);
      heirs.push(next);
    }
    if (lock.holders.size === 0) this.#locks.delete(job.lock.key);
    return heirs;
  }

  list(query: { key?: string; limit: number }): LockRecord[] {
    const records: LockRecord[] = [];
    for (const key of query.key === undefined ? this.#locks.keys() : [query.key]) {
      const lock = this.#locks.get(key);
      if (!lock || records.length >= query.limit) break;
      records.push({
        key,
        holders: [...lock.holders].map(({ id, state }) => ({ id, running: state === 'running' })),
        waiting: lock.line.size,
        next: lock.line.items(10).map((job) => job.id),
      });
    }
    return records;
  }

  #lockOf(job: Entry): Lock | undefined {
    return job.lock && this.#locks.get(job.lock.key);
  }
}
