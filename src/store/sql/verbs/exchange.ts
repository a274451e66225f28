import type { Exchange, Exchanged } from '../../contract/index.js';
import { isRunning } from '../engine/job-row.js';
import { type Row, raw, type Sql, type Steps, sql } from '../engine/statement.js';
import { PAUSE_SHARD } from '../engine/tally.js';
import type { Txn } from '../engine/txn.js';
import { endedParents } from '../rules/parents.js';
import { claim, claimOf } from './claim.js';
import { settle } from './settle.js';
import { readToken } from './token.js';

/**
 * Every worker has this lane from when it joins. An exchange locks its lane and never the worker's
 * row, so that however long it takes, no heartbeat waits for it.
 */
export const ANCHOR_LANE = -1;

type Lane = { pid: number; turn: number; reply: string | null };

/** What a lane keeps of its latest reply. The claims themselves are read again from their jobs. */
type Reply = Omit<Exchanged, 'claims'> & { tokens: string[] };

export function* exchange(txn: Txn, request: Exchange): Steps<Exchanged> {
  const { worker, turn } = request;
  const [lanes = [], shards = []] = yield* txn.readAll([
    lockLane(txn, worker, request.lane),
    sql`SELECT name, shard, n_waiting FROM ${txn.tables.queues} WHERE name IN ${request.queues}
      AND shard ${raw(request.queues.length === 1 ? '=' : '>=')} ${PAUSE_SHARD}`,
  ]);
  const lane = (lanes[0] as Lane | undefined) ?? (yield* openLane(txn, request));
  if (!lane) return { claims: [], remarks: [], evicted: true };
  if (turn < lane.turn) return { claims: [], remarks: [] };
  if (turn === lane.turn && lane.reply !== null) {
    return yield* replay(txn, JSON.parse(lane.reply) as Reply);
  }

  const remarks = yield* settle(txn, request);
  const queues = worthTrying(txn, request.queues, shards);
  const { claims, more } = yield* claim(txn, request, lane.pid, queues);
  const reply: Reply = { tokens: claims.map(({ token }) => token), remarks, more };
  txn.write(sql`UPDATE ${txn.tables.lanes} SET turn = ${turn}, reply = ${JSON.stringify(reply)}
    WHERE worker = ${worker} AND lane = ${request.lane}`);
  return more ? { claims, remarks, more } : { claims, remarks };
}

function lockLane(txn: Txn, worker: string, lane: number): Sql {
  return sql`SELECT pid, turn, reply FROM ${txn.tables.lanes}
    WHERE worker = ${worker} AND lane = ${lane} ${txn.forUpdate}`;
}

function* openLane(txn: Txn, { worker, lane }: Exchange): Steps<Lane | undefined> {
  const [anchor] = yield* txn.read<Lane>(lockLane(txn, worker, ANCHOR_LANE));
  if (anchor) txn.insert(txn.tables.lanes, ['worker', 'lane', 'pid'], [worker, lane, anchor.pid]);
  return anchor;
}

/** Leaves out paused queues, and of several queues the empty ones, each of which would cost a trip. */
function worthTrying(txn: Txn, queues: string[], shards: Row[]): string[] {
  const waiting = new Map(queues.map((queue) => [queue, txn.tally.gainedWaiting(queue)]));
  for (const row of shards as { name: string; shard: number; n_waiting: number }[]) {
    const more = row.shard === PAUSE_SHARD ? -Infinity : row.n_waiting;
    waiting.set(row.name, (waiting.get(row.name) ?? 0) + more);
  }
  const least = queues.length === 1 ? -Infinity : 0;
  return queues.filter((queue) => (waiting.get(queue) ?? 0) > least);
}

function* replay(txn: Txn, { tokens, ...rest }: Reply): Steps<Exchanged> {
  const runs = new Map(tokens.map(readToken).map(({ seq, run }) => [seq, run]));
  const rows = yield* txn.lockJobs([...runs.keys()]);
  const jobs = rows.filter((job) => isRunning(job) && job.run === runs.get(job.seq));
  const parents = yield* endedParents(txn, jobs);
  return { ...rest, claims: jobs.map((job) => claimOf(job, parents.get(job.seq))) };
}
