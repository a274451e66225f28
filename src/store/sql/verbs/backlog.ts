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

/**
 * Where a connection's last claim on a queue stopped, if it left jobs behind. The index keeps the
 * entries of finished jobs until the server clears them, and starting from here saves stepping over
 * those. It holds until a job jumps the queue, which `jumps` counts.
 */
export interface Bookmark {
  tier: number;
  place: number;
  jumps: number;
  /** A job whose commit was slow may still turn up before the bookmark, so none is kept for long. */
  until: number;
}

export type Bookmarks = Map<string, Bookmark>;

export const BOOKMARK_LIFE = 200;

/** The first of these queues that has a bookmark, once those whose time is up are gone. */
export function firstMarked(bookmarks: Bookmarks, queues: string[]): string | undefined {
  const now = performance.now();
  for (const [queue, { until }] of bookmarks) if (until < now) bookmarks.delete(queue);
  return queues.find((queue) => bookmarks.has(queue));
}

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

/** Locks the first jobs of a queue, or those of a bookmark's tier that come from there on. */
export function readyQuery(txn: Txn, queue: string, limit: number, from?: Bookmark): Sql {
  const onward = from ? sql`AND tier = ${from.tier} AND place >= ${from.place}` : sql``;
  return sql`SELECT ${COLUMNS} FROM ${txn.from('jobs', 'order')}
    WHERE shelf = ${WAITING} AND line = ${queue} ${onward} AND state = ${WAITING}
    ORDER BY ${raw(from ? 'place' : 'tier, place')}, seq LIMIT ${limit} ${txn.skipLocked}`;
}
