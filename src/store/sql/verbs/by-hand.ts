import type { Inspection, JobFilter, JobState } from '../../contract/index.js';
import {
  BLOCKED,
  CANCELLED,
  errorColumns,
  FAILED,
  hasExpired,
  isOver,
  isRunning,
  type JobRow,
  RUNNING,
  rulesOf,
  STATE_NAMES,
  STOPPING,
} from '../engine/job-row.js';
import type { Runner } from '../engine/runner.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { findByIds, lockTracked } from '../rules/ids.js';
import { advance, begin, end, forget, put } from '../rules/moves.js';
import { relink, unlink } from '../rules/parents.js';
import {
  dropResult,
  type Key,
  keyUntil,
  lockKeys,
  ownsKey,
  readKeys,
  saveKeys,
} from '../rules/unique-keys.js';
import { select } from './browse.js';

const STEP = 250;

type Verbs = Pick<Inspection, 'cancel' | 'forget' | 'remove' | 'retry' | 'runNow' | 'invalidate'>;

/** Locks those of the jobs that are still as they were found. */
type Lock = () => Steps<JobRow[]>;

/** The verbs that move jobs by hand. */
export function byHand(runner: Runner): Verbs {
  async function inSteps(
    state: JobState,
    filter: JobFilter,
    arrange: (seqs: number[]) => number[],
    step: (txn: Txn, lock: Lock, seqs: number[]) => Steps<number>,
  ): Promise<number> {
    const { seqs, began } = await select(runner, state, filter);
    const unmoved = (job: JobRow): boolean =>
      STATE_NAMES[job.state] === state &&
      job.arrival <= began &&
      job.queue === (filter.queue ?? job.queue);
    arrange(seqs);
    let count = 0;
    for (let start = 0; start < seqs.length; start += STEP) {
      const some = seqs.slice(start, start + STEP);
      count += await runner.once((txn) => {
        const lock = function* (): Steps<JobRow[]> {
          return (yield* txn.lockJobs(some)).filter(unmoved);
        };
        return step(txn, lock, some);
      });
    }
    return count;
  }

  return {
    cancel: (id) => runner.once((txn) => cancel(txn, id)),
    forget: (id) =>
      runner.once(function* (txn) {
        const job = yield* lockTracked(txn, id);
        if (job) forget(txn, job);
        return job !== undefined;
      }),
    // Dependents go before their parents, so that they are removed and not failed.
    remove: (state, filter) => inSteps(state, filter, (seqs) => seqs.sort((a, b) => b - a), remove),
    retry: (filter) => inSteps('failed', filter, (seqs) => seqs.reverse(), retry),
    runNow: (filter) => inSteps('delayed', filter, (seqs) => seqs, runNow),
    invalidate: (key) => runner.repeatable((txn) => invalidate(txn, key)),
  };
}

function* cancel(txn: Txn, id: string): Steps<boolean> {
  const job = yield* lockTracked(txn, id);
  if (!job || isOver(job)) return false;
  if (job.state === RUNNING) {
    txn.jobs.change(job, { state: STOPPING });
    txn.bulletin.calls.add(job.worker as string);
  } else if (job.state !== STOPPING) yield* end(txn, job, CANCELLED);
  return true;
}

function* remove(txn: Txn, lock: Lock): Steps<number> {
  const jobs = yield* lock();
  const state = jobs[0]?.state;
  let count = 0;
  for (const job of jobs) {
    // Removing the one before may have moved it on.
    if (job.state !== state) continue;
    count++;
    if (state === FAILED) {
      unlink(txn, job);
      txn.jobs.delete(job);
    } else {
      forget(txn, job);
      yield* end(txn, job, CANCELLED);
    }
  }
  return count;
}

function* runNow(txn: Txn, lock: Lock): Steps<number> {
  const jobs = yield* lock();
  for (const job of jobs) {
    txn.jobs.change(job, { run_at: Math.min(txn.now, job.run_at ?? Infinity) });
    yield* advance(txn, job);
  }
  return jobs.length;
}

function* retry(txn: Txn, lock: Lock, seqs: number[]): Steps<number> {
  const ruled = yield* txn.read<JobRow>(
    sql`SELECT rules FROM ${txn.from('jobs')} WHERE seq IN ${seqs} AND rules IS NOT NULL`,
  );
  const keys = yield* readKeys(
    txn,
    new Set(ruled.flatMap((job) => rulesOf(job).unique?.key ?? [])),
  );
  yield* lockKeys(txn, keys);
  const jobs = yield* lock();
  yield* reclaimIds(txn, jobs);
  const taken = new Set<Key>();
  for (const job of jobs) {
    const arrival = txn.back();
    txn.jobs.change(job, {
      ...errorColumns(undefined),
      ...{ meta: null, progress: null, worker: null, pid: null, run: null },
      ...{ run_at: null, started_at: null, finished_at: null, enqueued_at: txn.now },
      ...{ attempt: 1, crashes: 0, crashes_alone: 0, arrival },
    });
    put(txn, job, BLOCKED, arrival, null);
    const { unique } = rulesOf(job);
    const key = unique && keys.get(unique.key);
    if (key && !(key.owner && ownsKey(key.owner, txn.now))) {
      txn.jobs.change(job, { key_until: keyUntil(job, unique?.ttl, txn.now) });
      key.owner = job;
      taken.add(key);
    }
    yield* begin(txn, job, yield* relink(txn, job, true));
  }
  saveKeys(txn, taken);
  return jobs.length;
}

/** An untracked job gave up its id when it failed, and takes it again if it is free. */
function* reclaimIds(txn: Txn, jobs: JobRow[]): Steps<void> {
  const retired = jobs.filter((job) => job.retired !== 0);
  const found = yield* findByIds(
    txn,
    retired.map((job) => job.id),
  );
  const taken = new Set<string>();
  for (const holder of found) {
    if (hasExpired(holder, txn.now)) txn.jobs.delete(holder);
    else taken.add(holder.id);
  }
  for (const job of retired) {
    if (!taken.has(job.id)) txn.jobs.change(job, { retired: 0 });
    taken.add(job.id);
  }
}

function* invalidate(txn: Txn, name: string): Steps<void> {
  const { owner } = (yield* readKeys(txn, [name])).get(name) as Key;
  // With the owner locked, it either has completed and its result goes below, or will cache none.
  const [job] = yield* txn.lockJobs(owner ? [owner.seq] : []);
  if (job && isRunning(job)) txn.jobs.change(job, { key_until: null });
  dropResult(txn, name);
}
