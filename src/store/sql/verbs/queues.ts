import type { Counts, QueueCounts } from '../../contract/index.js';
import { dueAt, type JobRow } from '../engine/job-row.js';
import { type Row, type Steps, sql } from '../engine/statement.js';
import { PAUSE_SHARD, QUEUE_COUNTS, TOTALS_SHARD } from '../engine/tally.js';
import type { Txn } from '../engine/txn.js';
import { headQuery } from './backlog.js';
import { checkName } from './new-jobs.js';

const sum = (rows: Row[], column: string): number =>
  rows.reduce((total, row) => total + (row[column] as number), 0);

export function* queueNames(txn: Txn): Steps<string[]> {
  const rows = yield* txn.read(
    sql`SELECT name FROM ${txn.tables.queues} WHERE shard >= ${PAUSE_SHARD}`,
  );
  return [...new Set(rows.map((row) => row.name as string))];
}

export function* counts(txn: Txn): Steps<Counts> {
  const rows = yield* txn.read(sql`SELECT * FROM ${txn.tables.queues}`);
  const byName = new Map<string, Row[]>();
  for (const row of rows) {
    if (row.shard === TOTALS_SHARD) continue;
    const shards = byName.get(row.name as string) ?? [];
    byName.set(row.name as string, shards);
    shards.push(row);
  }
  const queues = [...byName.keys()].sort().map((name): QueueCounts => {
    const shards = byName.get(name) as Row[];
    return {
      name,
      paused: shards.some((row) => row.shard === PAUSE_SHARD),
      waiting: sum(shards, 'n_waiting'),
      delayed: sum(shards, 'n_delayed'),
      blocked: sum(shards, 'n_blocked'),
      running: sum(shards, 'n_running'),
    };
  });
  const backlogged = queues.filter((queue) => queue.waiting > 0);
  const heads = yield* txn.readAll(
    backlogged.map(({ name }) => headQuery(txn, name, 'run_at, enqueued_at')),
  );
  for (const [index, queue] of backlogged.entries()) {
    const head = heads[index]?.[0] as JobRow | undefined;
    if (head) queue.oldestAt = dueAt(head);
  }
  const totals = { processed: sum(rows, 'all_processed'), failed: sum(rows, 'all_failed') };
  return { queues, failed: sum(rows, 'n_failed'), totals };
}

export function* pause(txn: Txn, queue: string, paused: boolean): Steps<void> {
  checkName(queue, 'queue');
  const mark = sql`shard = ${PAUSE_SHARD} AND name = ${queue}`;
  const marks = yield* txn.read(sql`SELECT shard FROM ${txn.tables.queues} WHERE ${mark}`);
  if (paused === marks.length > 0) return;
  if (paused) return txn.insert(txn.tables.queues, ['name', 'shard'], [queue, PAUSE_SHARD]);
  txn.delete('queues', mark);
  // The mark may have been all that made the queue known.
  txn.tally.of(queue);
  txn.bulletin.ready.add(queue);
}

/** It deletes only rows that add up to nothing, so the counts stay right whatever goes on meanwhile. */
export function* dropQueue(txn: Txn, queue: string): Steps<boolean> {
  const found = yield* txn.read(
    sql`SELECT shard FROM ${txn.tables.queues} WHERE name = ${queue} AND shard >= ${PAUSE_SHARD}`,
  );
  const these = (rows: Row[]) =>
    sql`shard IN ${rows.map((row) => row.shard as number)} AND name = ${queue}`;
  const rows = yield* txn.read(
    sql`SELECT * FROM ${txn.from('queues')} WHERE ${these(found)} ORDER BY shard ${txn.forUpdate}`,
  );
  if (QUEUE_COUNTS.some((column) => sum(rows, column) !== 0)) return false;
  for (const row of rows) txn.tally.inherit(row);
  txn.delete('queues', these(rows));
  return true;
}
