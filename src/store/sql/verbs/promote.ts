import type { JobRecord, Promoted } from '../../contract/index.js';
import { DELAYED, Flag, recordOf, rulesOf } from '../engine/job-row.js';
import type { Runner } from '../engine/runner.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { lockGate, openLocks } from '../rules/locks.js';
import { advance, begin, unlock } from '../rules/moves.js';
import { relink } from '../rules/parents.js';
import { letGo } from '../rules/rates.js';

type Options = { limit: number; report: boolean };

/** How long to leave due jobs that another transaction has locked. */
const LOCKED_PAUSE = 50;

export async function promote(runner: Runner, options: Options): Promise<Promoted> {
  // Mostly there is nothing to do, and finding that out needs no lock.
  const nextIn = await runner.read(nextDue);
  if (nextIn !== 0) return nextIn === undefined ? { jobs: [] } : { jobs: [], nextIn };
  return runner.write((txn) => step(txn, options));
}

function* nextDue(txn: Txn): Steps<number | undefined> {
  const firsts = yield* txn.readAll(
    (['jobs', 'slots', 'rates'] as const).map((table) => {
      return sql`SELECT due FROM ${txn.from(table, 'due')} WHERE due IS NOT NULL ORDER BY due LIMIT 1`;
    }),
  );
  const moments = firsts.flat().map((row) => row.due as number);
  return moments.length === 0 ? undefined : Math.max(0, Math.min(...moments) - txn.now);
}

function* step(txn: Txn, { limit, report }: Options): Steps<Promoted> {
  if (!(yield* takeTurn(txn))) return { jobs: [], nextIn: LOCKED_PAUSE };
  const now = yield* txn.clock();
  const [lapsing = [], opening = []] = yield* txn.readAll(
    (['slots', 'rates'] as const).map((table) => {
      return sql`SELECT * FROM ${txn.from(table, 'due')} WHERE due <= ${now} ORDER BY due LIMIT ${limit}`;
    }),
  );
  yield* txn.guard([...lapsing, ...opening].map((row) => row.gate as string));

  const rows = yield* txn.lockWith(
    sql`SELECT * FROM ${txn.from('jobs', 'due')} WHERE due <= ${now}
      ORDER BY due, due_place, seq LIMIT ${limit} ${txn.skipLocked}`,
  );
  const due = rows.map((row) => txn.jobs.adopt(row));
  const locks = due.flatMap((job) => (job.flags & Flag.holdsLock ? [] : (rulesOf(job).lock ?? [])));
  yield* openLocks(
    txn,
    locks.flatMap((lock) => (lock.wait ? lockGate(lock.key) : [])),
  );
  const jobs: JobRecord[] = [];
  for (const job of due) {
    // One that came before it may have been its parent, and taken it down.
    if (job.due === null) continue;
    const wasDelayed = job.state === DELAYED;
    const failure = job.flags & Flag.unlinked ? yield* relink(txn, job, false) : undefined;
    yield* begin(txn, job, failure);
    if (report && wasDelayed) jobs.push(recordOf(job));
  }

  yield* lapse(
    txn,
    lapsing.map((slot) => slot.job as number),
  );
  const gates = opening.map((rate) => rate.gate as string);
  const unparked = yield* letGo(txn, gates, limit);
  const front = txn.front(unparked.length);
  for (const job of unparked) yield* advance(txn, job, front());

  const nextIn = yield* nextDue(txn);
  if (nextIn === undefined) return { jobs };
  const stuck = nextIn === 0 && due.length + lapsing.length + opening.length === 0;
  return { jobs, nextIn: stuck ? LOCKED_PAUSE : nextIn };
}

/** Two steps at once would share out the due jobs between them, and lose their order. */
function* takeTurn(txn: Txn): Steps<boolean> {
  if (!txn.dialect.concurrent) return true;
  const turn = sql`SELECT name FROM ${txn.tables.meta} WHERE name = 'place' ${txn.skipLocked}`;
  return (yield* txn.read(turn)).length > 0;
}

function* lapse(txn: Txn, seqs: number[]): Steps<void> {
  if (seqs.length === 0) return;
  yield* txn.lockJobs(seqs);
  // Their workers may have extended some before the rows were locked.
  const slots = yield* txn.read<{ job: number; due: number | null }>(
    sql`SELECT job, gate, due FROM ${txn.from('slots')} WHERE job IN ${seqs}`,
  );
  const lapsed = slots.flatMap(({ job: seq, due }) => {
    const job = txn.jobs.loaded.get(seq);
    if (!job) txn.delete('slots', sql`job = ${seq}`);
    return job && due !== null && due <= txn.now ? { job, due } : [];
  });
  lapsed.sort((a, b) => a.due - b.due || a.job.arrival - b.job.arrival);
  for (const { job } of lapsed) {
    txn.jobs.flag(job, Flag.lockLapsed);
    yield* unlock(txn, job);
  }
}
