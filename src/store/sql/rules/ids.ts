import { isTracked, type JobRow } from '../engine/job-row.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';

/** The jobs that have these ids to themselves, expired ones too. Only `latest` locks them. */
export function* findByIds(txn: Txn, ids: string[], latest = false): Steps<JobRow[]> {
  if (ids.length === 0) return [];
  const query = sql`SELECT * FROM ${txn.from('jobs', 'id')} WHERE id IN ${ids} AND retired = 0`;
  return yield* txn.read<JobRow>(latest ? sql`${query} ${txn.forUpdate}` : query);
}

/** Locks by `seq`: by id, MySQL would wait for a job that a caller has not committed yet. */
export function* lockTracked(txn: Txn, id: string): Steps<JobRow | undefined> {
  const found = yield* findByIds(txn, [id]);
  const [job] = yield* txn.lockJobs(found.map((row) => row.seq));
  return job && isTracked(job, txn.now) ? job : undefined;
}
