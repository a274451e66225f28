import type { Claim, Exchange, JobRecord } from '../../contract/index.js';
import { BLOCKED, dueAt, Flag, type JobRow, RUNNING, rulesOf, WAITING } from '../engine/job-row.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { askForLock, isFull, limitLock, lockGate, openLocks } from '../rules/locks.js';
import { put } from '../rules/moves.js';
import { endedParents } from '../rules/parents.js';
import { openRates, rateGate, startOrPark } from '../rules/rates.js';
import { tokenOf } from './token.js';

/** Parking gives the worker nothing to do, so one exchange does only so much of it. */
const MOST_PARKED = 1000;

/** As much of a row as it takes to claim a plain job. */
type Ready = Pick<
  JobRow,
  'seq' | 'id' | 'name' | 'args' | 'meta' | 'attempt' | 'keep' | 'flags' | 'crashes'
> & { due_at: number };

const needsWholeRow = (job: Ready): boolean => (job.flags & Flag.ruled) !== 0 || job.crashes > 0;

export function* claim(
  txn: Txn,
  { worker, max }: Exchange,
  pid: number,
  queues: string[],
): Steps<{ claims: Claim[]; more?: boolean }> {
  const claims: Claim[] = [];
  let parked = 0;
  for (const queue of queues) {
    for (let drained = false; !drained && claims.length < max; ) {
      if (parked >= MOST_PARKED) return { claims, more: true };
      // Behind parked jobs there are mostly more, so each look reaches further than the last.
      const limit = max - claims.length + Math.min(parked, MOST_PARKED - parked);
      const ready = yield* txn.lockWith<Ready>(
        sql`SELECT seq, id, name, args, meta, attempt, keep, flags, crashes,
            COALESCE(run_at, enqueued_at) AS due_at
          FROM ${txn.from('jobs', 'order')} WHERE state = ${WAITING} AND line = ${queue}
          ORDER BY tier, place, seq LIMIT ${limit} ${txn.skipLocked}`,
      );
      drained = ready.length < limit;
      if (ready.length === 0) break;
      const whole = yield* txn.lockJobs(ready.filter(needsWholeRow).map((job) => job.seq));
      const parents = yield* prepare(txn, whole);

      const start = { state: RUNNING, worker, run: txn.back(), pid, started_at: txn.now };
      const plain: number[] = [];
      for (const job of ready) {
        if (claims.length === max) break;
        if (!needsWholeRow(job)) {
          plain.push(job.seq);
          claims.push(plainClaim(job, queue, start.run));
          continue;
        }
        const row = txn.jobs.loaded.get(job.seq) as JobRow;
        if (yield* mayStart(txn, row)) {
          txn.jobs.change(row, start);
          claims.push(claimOf(row, parents.get(row.seq)));
        } else parked++;
      }
      if (plain.length === 0) continue;
      txn.tally.add(queue, WAITING, -plain.length);
      txn.tally.add(queue, RUNNING, plain.length);
      txn.write(sql`UPDATE ${txn.from('jobs')} SET state = ${RUNNING}, worker = ${worker},
        run = ${start.run}, pid = ${pid}, started_at = ${txn.now} WHERE seq IN ${plain}`);
    }
  }
  return { claims };
}

/** Reads what the rules of these jobs depend on, for all at once, and gives their parents. */
function* prepare(txn: Txn, jobs: JobRow[]): Steps<Map<number, JobRecord[]>> {
  const rules = jobs.map(rulesOf);
  const locks = rules.flatMap(({ lock }) => (lock?.wait === false ? lockGate(lock.key) : []));
  const rates = rules.flatMap(({ rate }) => (rate ? rateGate(rate.key) : []));
  yield* openLocks(txn, locks);
  yield* openRates(txn, rates);
  return yield* endedParents(txn, jobs);
}

/** Takes what the job's rules ask for. False if a rate limit has parked it. */
function* mayStart(txn: Txn, job: JobRow): Steps<boolean> {
  const { lock, rate, unique } = rulesOf(job);
  // It is claimed as busy, which is no start.
  if (lock?.wait === false && (yield* isFull(txn, lock))) return true;
  if (rate && !(yield* startOrPark(txn, job, rate))) {
    put(txn, job, BLOCKED, txn.back(), null);
    return false;
  }
  if (lock) yield* askForLock(txn, job, lock);
  if (lock?.timeout !== undefined) limitLock(txn, job, lock.timeout);
  if (unique?.until === 'started') txn.jobs.change(job, { key_until: null });
  return true;
}

function plainClaim(job: Ready, queue: string, run: number): Claim {
  return {
    token: `${job.seq}.${run}`,
    id: job.id,
    name: job.name,
    queue,
    args: job.args,
    meta: job.meta ?? undefined,
    attempt: job.attempt,
    tracked: job.keep > 0 || (job.flags & Flag.parent) !== 0,
    dueAt: job.due_at,
    crashes: 0,
    crashesAlone: 0,
  };
}

export function claimOf(job: JobRow, parents: JobRecord[] | undefined): Claim {
  const { lock, rate } = rulesOf(job);
  const busy = lock !== undefined && !(job.flags & (Flag.holdsLock | Flag.lockLapsed));
  return {
    ...plainClaim({ ...job, due_at: dueAt(job) }, job.queue, 0),
    token: tokenOf(job),
    crashes: job.crashes,
    crashesAlone: job.crashes_alone,
    lock: lock && (busy ? 'busy' : 'held'),
    metered: rate && !busy,
    parents,
  };
}
