import type { JobError, JobRecord } from '../../contract/index.js';
import {
  BLOCKED,
  COMPLETED,
  DELAYED,
  errorColumns,
  FAILED,
  Flag,
  isOver,
  type JobRow,
  recordOf,
  rulesOf,
  WAITING,
} from '../engine/job-row.js';
import type { Steps } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { askForLock, leaveLock, limitLock } from './locks.js';
import { bequeath, failureFrom, unlink } from './parents.js';
import { unpark } from './rates.js';
import { keepResult } from './unique-keys.js';

/*
 * The moves of a job whose row is locked. It passes its parents, its due time and its lock, in that
 * order, and then waits in its queue. Every path out leads through `end`, which frees all that it held.
 */

const OF_A_RUN = Flag.alone | Flag.lockLapsed;

export function put(txn: Txn, job: JobRow, state: number, place: number, due: number | null): void {
  txn.jobs.change(job, { state, line: job.queue, tier: 0 - job.priority, place, due });
  if (state === WAITING) txn.announce(job);
  if (due !== null) txn.bulletin.due(due - txn.now);
}

/** Starts a job's life, or ends it at once if a parent has failed. */
export function* begin(txn: Txn, job: JobRow, failure?: JobError, place?: number): Steps<void> {
  if (!failure) return yield* advance(txn, job, place);
  txn.jobs.change(job, errorColumns(failure));
  yield* end(txn, job, FAILED);
}

/** Takes the job as far as it can go: by default, to the back of its queue. */
export function* advance(txn: Txn, job: JobRow, place = txn.back()): Steps<void> {
  const { lock } = rulesOf(job);
  if (job.pending > 0) {
    put(txn, job, BLOCKED, place, job.flags & Flag.unlinked ? txn.now : null);
  } else if (job.run_at !== null && job.run_at > txn.now) {
    put(txn, job, DELAYED, place, job.run_at);
  } else if (!lock?.wait || job.flags & Flag.holdsLock) {
    put(txn, job, WAITING, place, null);
  } else if (txn.lingers) {
    // Asking now would keep the lock's guard until the caller commits, so `promote` asks afterwards.
    put(txn, job, BLOCKED, place, txn.now);
  } else {
    put(txn, job, (yield* askForLock(txn, job, lock)) ? WAITING : BLOCKED, place, null);
  }
}

/** Ends a run, but not the job. */
export function* putBack(txn: Txn, job: JobRow, place?: number): Steps<void> {
  if (rulesOf(job).lock?.wait) limitLock(txn, job, undefined);
  else yield* unlock(txn, job);
  const flags = job.flags & ~OF_A_RUN;
  txn.jobs.change(job, {
    flags,
    run: null,
    progress: null,
    worker: null,
    pid: null,
    started_at: null,
  });
  yield* advance(txn, job, place);
}

export function* unlock(txn: Txn, job: JobRow): Steps<void> {
  for (const heir of yield* leaveLock(txn, job)) yield* advance(txn, heir);
}

export function* end(txn: Txn, job: JobRow, state: number): Steps<void> {
  // A list that grows as it is walked, since a chain of jobs may be deeper than the stack.
  const parents: [number, JobRecord][] = [];
  yield* close(txn, job, state, parents);
  for (const [seq, record] of parents) {
    const freed: JobRow[] = [];
    for (const child of yield* bequeath(txn, seq, record)) {
      if (isOver(child)) continue;
      const failure = failureFrom(child, record);
      if (failure) {
        txn.jobs.change(child, errorColumns(failure));
        yield* close(txn, child, FAILED, parents);
      } else if (child.pending === 0) freed.push(child);
    }
    for (const child of freed) yield* advance(txn, child);
  }
}

function* close(txn: Txn, job: JobRow, state: number, parents: [number, JobRecord][]): Steps<void> {
  if (state === COMPLETED) keepResult(txn, job);
  if (state === FAILED) txn.tally.failed++;
  else unlink(txn, job);
  txn.jobs.change(job, {
    state,
    line: '',
    tier: 0,
    place: txn.back(),
    due: null,
    expires: state === FAILED ? null : txn.now + job.keep,
    finished_at: txn.now,
    key_until: null,
  });
  yield* unpark(txn, job);
  yield* unlock(txn, job);
  if (job.flags & Flag.parent) parents.push([job.seq, recordOf(job)]);
  tellWatchers(txn, job);
  txn.jobs.flag(job, 0, OF_A_RUN | Flag.parent);
  if (job.keep === 0) forget(txn, job);
}

/** Stops tracking the job. */
export function forget(txn: Txn, job: JobRow): void {
  tellWatchers(txn, job);
  if (job.state === FAILED) txn.jobs.change(job, { keep: 0, retired: job.seq });
  else if (isOver(job)) txn.jobs.delete(job);
  else txn.jobs.change(job, { keep: 0 });
}

function tellWatchers(txn: Txn, job: JobRow): void {
  if (job.flags & Flag.watched) txn.bulletin.ended.add(job.id);
  txn.jobs.flag(job, 0, Flag.watched);
}
