import { type JobRow, WAITING } from '../engine/job-row.js';
import { type Row, raw, type Sql, sql } from '../engine/statement.js';
import { PAUSE_SHARD } from '../engine/tally.js';
import type { Txn } from '../engine/txn.js';

/** As much of a row as it takes to claim a plain job. For any other, `plain_keep` is null. */
export type Ready = Pick<JobRow, 'seq' | 'id' | 'name' | 'args' | 'meta' | 'tier' | 'place'> & {
  plain_keep: number | null;
  due_at: number;
};

export interface Backlog {
  paused: boolean;
  waiting: number;
  running: number;
  jumps: number;
}

/** Where a job stands in its queue. */
export type Position = Pick<JobRow, 'tier' | 'place'>;

export function backlogQuery(txn: Txn, queues: string[]): Sql {
  return sql`SELECT name, shard, n_waiting, n_running, jumps FROM ${txn.tables.queues}
    WHERE name IN ${queues} AND shard >= ${PAUSE_SHARD}`;
}

/** Sums the rows of `backlogQuery`, and what this transaction has done since. */
export function backlogsOf(txn: Txn, queues: string[], shards: Row[]): Map<string, Backlog> {
  const backlogs = new Map<string, Backlog>();
  for (const queue of queues) backlogs.set(queue, { paused: false, ...txn.tally.changesTo(queue) });
  for (const row of shards) {
    const backlog = backlogs.get(row.name as string) as Backlog;
    backlog.paused ||= row.shard === PAUSE_SHARD;
    backlog.waiting += row.n_waiting as number;
    backlog.running += row.n_running as number;
    backlog.jumps += row.jumps as number;
  }
  return backlogs;
}

const COLUMNS =
  raw(`seq, id, name, args, meta, tier, place, COALESCE(run_at, enqueued_at) AS due_at,
  CASE WHEN flags = 0 AND attempt = 1 AND crashes = 0 THEN keep END AS plain_keep`);

/** Locks the first jobs of a queue, or those of a position's tier that come from there on. */
export function readyQuery(txn: Txn, queue: string, limit: number, from?: Position): Sql {
  const onward = from ? sql`AND tier = ${from.tier} AND place >= ${from.place}` : sql``;
  return sql`SELECT ${COLUMNS} FROM ${txn.from('jobs', 'order')}
    WHERE shelf = ${WAITING} AND ${txn.is('line', queue)} ${onward} AND state = ${WAITING}
    ORDER BY ${raw(from ? 'place' : 'tier, place')}, seq LIMIT ${limit} ${txn.skipLocked}`;
}

/**
 * Reads these columns of a queue's first job, and locks nothing. That passes the entries of finished
 * jobs far sooner than `readyQuery`, for which InnoDB looks up the row of each.
 */
export function headQuery(txn: Txn, queue: string, columns: string): Sql {
  return sql`SELECT ${raw(columns)} FROM ${txn.from('jobs', 'order')}
    WHERE shelf = ${WAITING} AND ${txn.is('line', queue)} AND state = ${WAITING}
    ORDER BY tier, place, seq LIMIT 1`;
}
