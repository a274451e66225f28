import type { Inspection, JobRecord, LockRecord } from '../../contract/index.js';
import {
  Flag,
  isOver,
  isRunning,
  isTracked,
  type JobRow,
  recordOf,
  rulesOf,
} from '../engine/job-row.js';
import type { Runner } from '../engine/runner.js';
import { type Row, type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { findByIds } from '../rules/ids.js';
import { lockGate } from '../rules/locks.js';
import { firstSlots, HOLDER, IN_LINE } from '../rules/slots.js';
import { cachedResults } from '../rules/unique-keys.js';
import { list } from './browse.js';
import { byHand } from './by-hand.js';
import { counts, dropQueue, pause } from './queues.js';

export function inspectionOf(runner: Runner): Inspection {
  return {
    ...byHand(runner),
    get: (ids, options) => get(runner, ids, options?.watch === true),
    list: (state, filter, page) => runner.read((txn) => list(txn, state, filter, page)),
    counts: () => runner.read(counts),
    pause: (queue, paused) => runner.repeatable((txn) => pause(txn, queue, paused)),
    dropQueue: (queue) => runner.repeatable((txn) => dropQueue(txn, queue)),
    locks: (query) => runner.read((txn) => locks(txn, query)),
    cached: (key) =>
      runner.read(function* (txn) {
        return (yield* cachedResults(txn, [key])).get(key);
      }),
  };
}

async function get(
  runner: Runner,
  ids: string[],
  watch: boolean,
): Promise<(JobRecord | undefined)[]> {
  const jobs = await runner.read(function* (txn) {
    const found = (yield* findByIds(txn, ids)).filter((job) => isTracked(job, txn.now));
    return new Map(found.map((job) => [job.id, job]));
  });
  const unwatched = [...jobs.values()].filter((job) => !isOver(job) && !(job.flags & Flag.watched));
  if (watch && unwatched.length > 0) {
    const latest = await runner.repeatable(function* (txn) {
      const locked = yield* txn.lockJobs(unwatched.map((job) => job.seq));
      const tracked = locked.filter((job) => isTracked(job, txn.now));
      for (const job of tracked) if (!isOver(job)) txn.jobs.flag(job, Flag.watched);
      return tracked;
    });
    for (const job of unwatched) jobs.delete(job.id);
    for (const job of latest) jobs.set(job.id, job);
  }
  return ids.map((id) => {
    const job = jobs.get(id);
    return job && recordOf(job);
  });
}

function* locks(txn: Txn, { key, limit }: { key?: string; limit: number }): Steps<LockRecord[]> {
  const slots = txn.from('slots', 'order');
  const which = key === undefined ? sql`` : sql`AND gate = ${lockGate(key)}`;
  const held = yield* txn.read(
    sql`SELECT gate FROM ${slots} WHERE role = ${HOLDER} ${which}
      GROUP BY gate ORDER BY gate LIMIT ${limit}`,
  );
  const answers = yield* txn.readAll(
    held.flatMap(({ gate }) => [
      firstSlots(txn, gate as string, HOLDER, 2 ** 31 - 1),
      firstSlots(txn, gate as string, IN_LINE, 10),
      sql`SELECT COUNT(*) AS n FROM ${slots} WHERE role = ${IN_LINE} AND gate = ${gate as string}`,
    ]),
  );
  const seqs = answers.flat().flatMap((slot) => slot.job ?? []);
  const rows = yield* txn.read<JobRow>(
    sql`SELECT seq, id, state, rules FROM ${txn.from('jobs')} WHERE seq IN ${seqs}`,
  );
  const bySeq = new Map(rows.map((job) => [job.seq, job]));
  const jobsOf = (some: Row[] = []) => some.flatMap((slot) => bySeq.get(slot.job as number) ?? []);
  return held.flatMap((_lock, index) => {
    const holders = jobsOf(answers[index * 3]);
    const rule = holders[0] && rulesOf(holders[0]).lock;
    if (!rule) return [];
    return {
      key: rule.key,
      holders: holders.map((job) => ({ id: job.id, running: isRunning(job) })),
      waiting: answers[index * 3 + 2]?.[0]?.n as number,
      next: jobsOf(answers[index * 3 + 1]).map((job) => job.id),
    };
  });
}
