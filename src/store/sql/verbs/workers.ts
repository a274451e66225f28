import type {
  JobRecord,
  Pulse,
  WorkerProfile,
  WorkerRecord,
  WorkerState,
  Workers,
} from '../../contract/index.js';
import { CANCELLED, Flag, isRunning, type JobRow, recordOf, STOPPING } from '../engine/job-row.js';
import type { Runner } from '../engine/runner.js';
import { type Sql, type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { end, putBack } from '../rules/moves.js';
import { ANCHOR_LANE, lockLane, runningJobs } from './lanes.js';
import { checkName } from './new-jobs.js';
import { tokenOf } from './token.js';

type WorkerRow = {
  id: string;
  lease: number;
  started_at: number;
  seen_at: number;
  state: WorkerState;
  profile: string;
  orders: string;
};

export function workersOf(runner: Runner): Workers {
  return {
    join: (profile) => runner.repeatable((txn) => join(txn, profile)),
    beat: (id, state) => runner.repeatable((txn) => beat(txn, id, state)),
    leave: (id) =>
      runner.repeatable(function* (txn) {
        if (yield* lockWorker(txn, id, txn.forUpdate)) yield* dismiss(txn, id, false);
      }),
    async sweep(reachableFor) {
      const isDead = (worker: WorkerRow, now: number): boolean =>
        worker.seen_at + worker.lease < now && worker.lease <= reachableFor;
      const suspects = await runner.read(function* (txn) {
        return (yield* allWorkers(txn)).filter((worker) => isDead(worker, txn.now));
      });
      const recovered: JobRecord[][] = [];
      for (const { id } of suspects) {
        const evict = function* (txn: Txn): Steps<JobRecord[]> {
          const worker = yield* lockWorker(txn, id, txn.skipLocked);
          if (!worker || !isDead(worker, txn.now) || (yield* isMidExchange(txn, id))) return [];
          return (yield* dismiss(txn, id, true)).map(recordOf);
        };
        try {
          recovered.push(await runner.write(evict));
        } catch (error) {
          // The caller must hear of what is already recovered. The next sweep does the rest.
          if (recovered.length === 0) throw error;
          break;
        }
      }
      return recovered.flat();
    },
    list: () => runner.read(list),
    order: (id, topic, text) =>
      runner.repeatable(function* (txn) {
        const worker = yield* lockWorker(txn, id, txn.forUpdate);
        if (!worker) return false;
        const orders = JSON.stringify({ ...JSON.parse(worker.orders), [topic]: text });
        txn.write(sql`UPDATE ${txn.tables.workers} SET orders = ${orders} WHERE id = ${id}`);
        txn.bulletin.calls.add(id);
        return true;
      }),
  };
}

function* lockWorker(txn: Txn, id: string, how: Sql): Steps<WorkerRow | undefined> {
  const query = sql`SELECT * FROM ${txn.tables.workers} WHERE id = ${id} ${how}`;
  return (yield* txn.read<WorkerRow>(query))[0];
}

function* allWorkers(txn: Txn): Steps<WorkerRow[]> {
  const rows = yield* txn.read<WorkerRow>(sql`SELECT * FROM ${txn.tables.workers}`);
  return rows.sort((a, b) => a.started_at - b.started_at);
}

function* join(txn: Txn, profile: WorkerProfile): Steps<void> {
  const { id, lease, pid } = profile;
  checkName(id, "worker's id");
  if (yield* lockWorker(txn, id, txn.forUpdate)) return;
  txn.insert(
    txn.tables.workers,
    ['id', 'lease', 'started_at', 'seen_at', 'state', 'profile', 'orders'],
    [id, lease, txn.now, txn.now, 'running', JSON.stringify(profile), '{}'],
  );
  txn.insert(txn.tables.lanes, ['worker', 'lane', 'pid'], [id, ANCHOR_LANE, pid]);
}

function* beat(txn: Txn, id: string, state: WorkerState): Steps<Pulse> {
  const worker = yield* lockWorker(txn, id, txn.forUpdate);
  if (!worker) return { evicted: true, cancelled: [], orders: {} };
  txn.write(
    sql`UPDATE ${txn.tables.workers} SET seen_at = ${txn.now}, state = ${state} WHERE id = ${id}`,
  );
  const stopping = yield* txn.read<JobRow>(
    sql`SELECT seq, run, rules, queue FROM ${txn.from('jobs', 'order')}
      WHERE shelf = ${STOPPING} AND ${txn.is('worker', id)}`,
  );
  return { evicted: false, cancelled: stopping.map(tokenOf), orders: JSON.parse(worker.orders) };
}

/** A frozen worker may have left a transaction open. The server ends that, and a later sweep gets it. */
function* isMidExchange(txn: Txn, id: string): Steps<boolean> {
  const lanes = sql`SELECT lane FROM ${txn.from('lanes')} WHERE worker = ${id}`;
  const [free = [], all = []] = yield* txn.readAll([sql`${lanes} ${txn.skipLocked}`, lanes]);
  return free.length < all.length;
}

const inClaimOrder = (a: JobRow, b: JobRow): number =>
  (a.run as number) - (b.run as number) || a.tier - b.tier || a.place - b.place;

function* dismiss(txn: Txn, id: string, crashed: boolean): Steps<JobRow[]> {
  // The anchor first: while that is locked, no new lane can open behind the second statement's back.
  yield* txn.readAll([
    lockLane(txn, id, ANCHOR_LANE),
    sql`SELECT lane FROM ${txn.from('lanes')} WHERE worker = ${id} ${txn.forUpdate}`,
  ]);
  const jobs = yield* txn.lockJobs(yield* runningJobs(txn, id));
  txn.delete('workers', sql`id = ${id}`);
  txn.delete('lanes', sql`worker = ${id}`);
  const front = txn.front(jobs.length);
  for (const job of jobs.sort(inClaimOrder)) {
    if (crashed) {
      const alone = job.flags & Flag.alone ? 1 : 0;
      txn.jobs.change(job, { crashes: job.crashes + 1, crashes_alone: job.crashes_alone + alone });
    }
    if (job.state === STOPPING) yield* end(txn, job, CANCELLED);
    else yield* putBack(txn, job, front());
  }
  return jobs;
}

function* list(txn: Txn): Steps<WorkerRecord[]> {
  const workers = yield* allWorkers(txn);
  const seqs = yield* runningJobs(txn);
  const rows = yield* txn.read<JobRow>(sql`SELECT * FROM ${txn.from('jobs')} WHERE seq IN ${seqs}`);
  const jobs = rows.filter(isRunning).sort(inClaimOrder);
  return workers.map((worker) => ({
    ...(JSON.parse(worker.profile) as WorkerProfile),
    state: worker.state,
    startedAt: worker.started_at,
    seenAt: worker.seen_at,
    jobs: jobs.filter((job) => job.worker === worker.id).map(recordOf),
  }));
}
