import type { Exchange, Outcome, Remark, Retry, Update } from '../../contract/index.js';
import {
  CANCELLED,
  COMPLETED,
  errorColumns,
  FAILED,
  Flag,
  isRunning,
  type JobRow,
  RUNNING,
  rulesOf,
  rulesText,
  STOPPING,
} from '../engine/job-row.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { expectHeirs, limitLock } from '../rules/locks.js';
import { end, putBack } from '../rules/moves.js';
import { Completions } from './completions.js';
import { fitsName } from './new-jobs.js';
import { readToken, type Token } from './token.js';

/** As much of a row as it takes to complete a plain job. */
type Held = Pick<JobRow, 'seq' | 'state' | 'run' | 'flags' | 'keep' | 'queue'>;

/** Applies a worker's updates and outcomes. */
export function* settle(txn: Txn, request: Exchange): Steps<Remark[]> {
  const { updates, outcomes } = request;
  const remarks: Remark[] = [];
  if (updates.length + outcomes.length === 0) return remarks;
  const updated = updates.map((update) => readToken(update.token));
  const settled = outcomes.map((outcome) => readToken(outcome.token));
  for (const { guard } of settled) if (guard !== undefined) txn.foresee(guard);
  const held = yield* lockHeld(txn, request.worker, [...updated, ...settled]);
  const claimOf = ({ seq, run }: Token): Held | undefined => {
    const job = held.get(seq);
    return job?.run === run ? job : undefined;
  };

  const involved = updated.flatMap((token) => claimOf(token)?.seq ?? []);
  for (const [index, token] of settled.entries()) {
    const job = claimOf(token);
    const isPlain =
      job?.flags === 0 && job.state === RUNNING && outcomes[index]?.kind === 'complete';
    if (job && !isPlain) involved.push(job.seq);
  }
  const { loaded } = txn.jobs;
  if (involved.length > 0) {
    yield* txn.lockJobs(involved);
    yield* expectHeirs(
      txn,
      settled.flatMap((token) => (claimOf(token) && loaded.get(token.seq)) ?? []),
    );
  }

  for (const [index, token] of updated.entries()) {
    if (claimOf(token)) apply(txn, loaded.get(token.seq) as JobRow, updates[index] as Update);
  }

  const front = txn.front(outcomes.length);
  const completions = new Completions(txn);
  for (const [index, outcome] of outcomes.entries()) {
    const job = claimOf(settled[index] as Token);
    if (!job) {
      remarks.push({ token: outcome.token, kind: 'stale' });
      continue;
    }
    held.delete(job.seq);
    const whole = loaded.get(job.seq);
    if (whole) {
      const kind = yield* conclude(txn, whole, outcome, front());
      if (kind) remarks.push({ token: outcome.token, kind });
    } else if (outcome.kind === 'complete') {
      completions.add(job.seq, job.keep, outcome.result);
      completions.count(job.queue, 1);
    }
  }
  completions.write();
  return remarks;
}

function* lockHeld(txn: Txn, worker: string, tokens: Token[]): Steps<Map<number, Held>> {
  const rows = yield* txn.lockWith<Held>(
    sql`SELECT seq, state, run, flags, keep, queue FROM ${txn.from('jobs')}
      WHERE seq IN ${tokens.map((token) => token.seq)} AND ${txn.is('worker', worker)}
      ORDER BY seq ${txn.forUpdate}`,
  );
  const held = new Map<number, Held>();
  for (const row of rows) if (isRunning(row)) held.set(row.seq, row);
  return held;
}

function apply(txn: Txn, job: JobRow, update: Update): void {
  txn.jobs.change(job, { progress: update.progress ?? job.progress, pid: update.pid ?? job.pid });
  if (update.alone === true) txn.jobs.flag(job, Flag.alone);
  if (update.alone === false) txn.jobs.flag(job, 0, Flag.alone);
  if (update.lockFor !== undefined) limitLock(txn, job, update.lockFor);
}

function* conclude(
  txn: Txn,
  job: JobRow,
  outcome: Outcome,
  front: number,
): Steps<Remark['kind'] | undefined> {
  if (job.state === STOPPING && outcome.kind !== 'cancel') {
    yield* end(txn, job, CANCELLED);
    return 'cancelled';
  }
  const lapsed = job.flags & Flag.lockLapsed;
  switch (outcome.kind) {
    case 'complete':
      txn.jobs.change(job, { result: outcome.result ?? null, ...errorColumns(undefined) });
      txn.tally.processed++;
      yield* end(txn, job, COMPLETED);
      break;
    case 'fail':
      txn.jobs.change(job, errorColumns(outcome.error));
      txn.tally.processed++;
      yield* end(txn, job, FAILED);
      break;
    case 'cancel':
      if (outcome.error) txn.jobs.change(job, errorColumns(outcome.error));
      yield* end(txn, job, CANCELLED);
      break;
    case 'gate': {
      const old = rulesOf(job);
      const rules = rulesText({
        ...old,
        lock: old.lock ?? outcome.lock,
        rate: old.rate ?? outcome.rate,
      });
      if (rules !== null) txn.jobs.change(job, { rules, flags: job.flags | Flag.ruled });
      yield* putBack(txn, job, front);
      break;
    }
    case 'release':
      yield* putBack(txn, job, front);
      break;
    case 'retry':
      prepareRetry(txn, job, outcome);
      yield* putBack(txn, job);
  }
  return lapsed ? 'lock-lapsed' : undefined;
}

function prepareRetry(txn: Txn, job: JobRow, { delay, error, args, meta, queue }: Retry): void {
  txn.jobs.change(job, { run_at: txn.now + delay });
  if (error) txn.jobs.change(job, { attempt: job.attempt + 1, ...errorColumns(error) });
  if (meta !== undefined) txn.jobs.change(job, { meta });
  if (args !== undefined) txn.jobs.change(job, { args });
  // A queue that cannot be stored must not cost the other outcomes of the batch.
  if (queue !== undefined && fitsName(queue)) txn.jobs.change(job, { queue });
}
