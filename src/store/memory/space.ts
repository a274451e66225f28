import { hasEnded } from '../contract/index.js';
import { dueAt, type Entry } from './entry.js';
import { Locks } from './locks.js';
import { Notices } from './notices.js';
import { awaitsParents, bequeath, detach, failureFrom } from './parents.js';
import { Queues } from './queues.js';
import { Rates } from './rates.js';
import { Records } from './records.js';
import { UniqueKeys } from './unique-keys.js';

type Ending = 'completed' | 'failed' | 'cancelled';

/**
 * The jobs of one namespace, and the moves that they make. A job passes its parents, its due time and
 * its lock, in that order, and then waits in its queue. Every path out leads through `end`, which
 * frees all that the job held. Nothing here is asynchronous, so each move is atomic.
 */
export class Space {
  readonly now: () => number;
  readonly queues = new Queues();
  readonly locks = new Locks();
  readonly rates = new Rates();
  readonly notices = new Notices();
  readonly records: Records;
  readonly keys: UniqueKeys;
  readonly totals = { processed: 0, failed: 0 };

  constructor(now: () => number) {
    this.now = now;
    this.records = new Records(now);
    this.keys = new UniqueKeys(now);
  }

  /** Starts a job's life, or its new life after it had failed. */
  begin(job: Entry): void {
    this.records.enter(job);
    this.keys.take(job);
    const failure = job.parents?.links.map(failureFrom).find(Boolean);
    if (!failure) return void this.advance(job);
    job.error = failure;
    this.end(job, 'failed');
  }

  /** Takes the job as far as it can go: by default, to the back of its queue. */
  advance(job: Entry, place?: number): void {
    const delay = (job.runAt ?? 0) - this.now();
    if (awaitsParents(job)) {
      this.queues.put(job, 'blocked');
    } else if (delay > 0) {
      this.queues.put(job, 'delayed');
      this.notices.due(delay);
    } else if (job.lock?.wait && !this.locks.ask(job)) {
      this.queues.put(job, 'blocked');
    } else {
      this.queues.put(job, 'waiting', place);
      this.notices.ready(job.queue);
    }
  }

  /** Ends a run, but not the job. */
  putBack(job: Entry, place?: number): void {
    this.locks.lapsing.delete(job);
    if (!job.lock?.wait) this.unlock(job);
    job.run = job.progress = job.worker = job.pid = job.startedAt = undefined;
    this.advance(job, place);
  }

  unlock(job: Entry): void {
    for (const heir of this.locks.leave(job)) this.advance(heir);
  }

  /** Makes the job's lock, if it holds it, lapse after `millis`. */
  limitLock(job: Entry, millis: number): void {
    if (!this.locks.holds(job)) return;
    this.locks.lapsing.set(job, [this.now() + millis, job.serial]);
    this.notices.due(millis);
  }

  end(job: Entry, ending: Ending): void {
    this.#close(job, ending);
    // A list that grows as it is walked, since a chain of jobs may be deeper than the stack.
    const ended = [job];
    for (const parent of ended) {
      const children = new Set<Entry>();
      for (const link of bequeath(parent)) {
        if (hasEnded(link.child.state)) continue;
        const failure = failureFrom(link);
        if (failure) {
          link.child.error = failure;
          this.#close(link.child, 'failed');
          ended.push(link.child);
        } else children.add(link.child);
      }
      for (const child of children) if (!awaitsParents(child)) this.advance(child);
    }
  }

  /** Stops tracking the job. */
  forget(job: Entry): void {
    job.keep = 0;
    this.#tellWatchers(job);
    if (job.state === 'failed') this.records.delete(job);
    else if (hasEnded(job.state)) this.erase(job);
  }

  /** Deletes a job that has ended. */
  erase(job: Entry): void {
    this.queues.take(job);
    this.records.delete(job);
    this.keys.dropResult(job);
    detach(job);
  }

  /** True if the job is past its due time, wherever it waits. */
  isDue(job: Entry): boolean {
    return job.state !== 'delayed' && dueAt(job) <= this.now();
  }

  #close(job: Entry, ending: Ending): void {
    this.queues.put(job, ending);
    job.finishedAt = this.now();
    job.run = undefined;
    if (ending === 'completed') this.keys.keepResult(job);
    if (ending === 'failed') this.totals.failed++;
    this.keys.free(job);
    this.rates.unpark(job);
    this.unlock(job);
    this.#tellWatchers(job);
    if (job.keep === 0) this.forget(job);
    else if (ending !== 'failed') this.records.expireLater(job);
  }

  #tellWatchers(job: Entry): void {
    if (job.watched) this.notices.ended(job.id);
    job.watched = false;
  }
}
