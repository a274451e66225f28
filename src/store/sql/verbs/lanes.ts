import type { Exchanged } from '../../contract/index.js';
import { isRunning, type JobRow, RUNNING, STOPPING } from '../engine/job-row.js';
import { type Row, type Sql, type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';

/**
 * Every worker has this lane from when it joins. An exchange locks its lane and never the worker's
 * row, so that however long it takes, no heartbeat waits for it.
 */
export const ANCHOR_LANE = -1;

export type Lane = { pid: number; turn: number; reply: string | null };

/**
 * Jobs that were claimed by one statement. Most of a large batch is done by the lane's next turn, so
 * it is left on the shelf of waiting jobs, which saves half of its index writes. Until that turn moves
 * what remains of it, only the lane knows where to find it.
 */
export interface Haul {
  run: number;
  seqs: number[];
  unshelved?: boolean;
}

/** A batch is left unshelved if it is this large, and few others run that claims would step over. */
export const LARGE_BATCH = 16;
export const FEW_RUNNING = 300;

/** What a lane keeps of its latest reply. The claims themselves are read again from their jobs. */
export interface Reply extends Omit<Exchanged, 'claims'> {
  hauls: Haul[];
  /** Unshelved jobs of earlier turns, which could not be moved yet. */
  overdue?: number[];
}

export function replyOf(lane: Pick<Lane, 'reply'>): Reply {
  return lane.reply === null ? { hauls: [], remarks: [] } : (JSON.parse(lane.reply) as Reply);
}

export function lockLane(txn: Txn, worker: string, lane: number): Sql {
  return sql`SELECT pid, turn, reply FROM ${txn.tables.lanes}
    WHERE worker = ${worker} AND lane = ${lane} ${txn.forUpdate}`;
}

/** The jobs that a reply left on the wrong shelf, but for those of each run that `ended` gives. */
export function unshelvedOf(reply: Reply, ended: (run: number) => number[] = () => []): number[] {
  const left = reply.hauls.flatMap(({ run, seqs, unshelved }) => {
    if (!unshelved) return [];
    const gone = new Set(ended(run));
    return seqs.filter((seq) => !gone.has(seq));
  });
  return left.concat(reply.overdue ?? []);
}

/** Moves jobs to the shelf of their state. Gives those that another lane has locked just now. */
export function* shelve(txn: Txn, seqs: number[]): Steps<number[] | undefined> {
  if (seqs.length === 0) return undefined;
  const astray = sql`SELECT seq FROM ${txn.from('jobs')} WHERE seq IN ${seqs} AND shelf <> state`;
  const [all = [], free = []] = yield* txn.readAll([astray, sql`${astray} ${txn.skipLocked}`]);
  const moved = new Set(free.map((job) => job.seq as number));
  if (moved.size > 0) {
    txn.write(sql`UPDATE ${txn.from('jobs')} SET shelf = state WHERE seq IN ${[...moved]}`);
  }
  const rest = all.map((job) => job.seq as number).filter((seq) => !moved.has(seq));
  return rest.length > 0 ? rest : undefined;
}

const ALL = sql`1 = 1`;

/** The `seq` of every running job, or of one worker's. */
export function* runningJobs(txn: Txn, worker?: string): Steps<number[]> {
  const [owned, held] =
    worker === undefined ? [ALL, ALL] : [sql`worker = ${worker}`, txn.is('worker', worker)];
  // The lanes first: a job that is shelved between the two reads is then found by both.
  const lanes = yield* txn.read<Lane>(sql`SELECT reply FROM ${txn.tables.lanes} WHERE ${owned}`);
  const unshelved = lanes.flatMap((lane) => unshelvedOf(replyOf(lane)));
  const found: Row[][] = yield* txn.readAll([
    sql`SELECT seq, state FROM ${txn.from('jobs')} WHERE seq IN ${unshelved} AND ${held}`,
    sql`SELECT seq, state FROM ${txn.from('jobs', 'order')}
      WHERE shelf IN ${[RUNNING, STOPPING]} AND ${held}`,
  ]);
  return [...new Set((found.flat() as JobRow[]).filter(isRunning).map((job) => job.seq))];
}
