import type { ScheduleDeclaration, ScheduleRecord, Schedules } from '../../contract/index.js';
import type { Runner } from '../engine/runner.js';
import { type Steps, sql } from '../engine/statement.js';
import { digest } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';
import { add } from './add.js';

type ScheduleRow = {
  digest: string;
  name: string;
  spec: string;
  since: number;
  seen_at: number;
  last_tick: number;
  expires: number;
};

const DETAILS = ['name', 'spec', 'since', 'seen_at', 'last_tick', 'expires'] as const;

export function schedulesOf(runner: Runner): Schedules {
  return {
    declare: (schedules) => runner.repeatable((txn) => declare(txn, schedules)),
    fire: (name, from, to, jobs) =>
      runner.once(function* (txn) {
        const [row] = yield* lockLive(txn, [digest(name)]);
        if (row?.last_tick !== from) return false;
        txn.write(
          sql`UPDATE ${txn.tables.schedules} SET last_tick = ${to} WHERE digest = ${row.digest}`,
        );
        yield* add(txn, jobs);
        return true;
      }),
    list: () =>
      runner.read(function* (txn) {
        const rows = yield* txn.read<ScheduleRow>(sql`SELECT * FROM ${txn.tables.schedules}`);
        const live = rows.filter((row) => row.expires > txn.now);
        return live.sort((a, b) => (a.name < b.name ? -1 : 1)).map(recordOf);
      }),
  };
}

function* lockLive(txn: Txn, digests: string[]): Steps<ScheduleRow[]> {
  const rows = yield* txn.read<ScheduleRow>(
    sql`SELECT * FROM ${txn.from('schedules')} WHERE digest IN ${digests}
      ORDER BY digest ${txn.forUpdate}`,
  );
  return rows.filter((row) => row.expires > txn.now);
}

function* declare(txn: Txn, schedules: ScheduleDeclaration[]): Steps<ScheduleRecord[]> {
  if (schedules.length === 0) return [];
  const digests = [...new Set(schedules.map(({ name }) => digest(name)))].sort();
  const insert = {
    kind: 'insert',
    table: txn.tables.schedules.name,
    columns: ['digest', ...DETAILS],
  } as const;
  // An expired row stands in for a new one, so that two who declare it together take turns.
  const blanks = digests.map((key) => [key, '', '', 0, 0, 0, 0]);
  txn.write({ ...insert, rows: blanks, conflict: { key: ['digest'] } });
  const rows = new Map((yield* lockLive(txn, digests)).map((row) => [row.digest, row]));
  const { now } = txn;
  const records = schedules.map(({ name, spec, ttl }) => {
    const key = digest(name);
    const old = rows.get(key);
    const since = old?.spec === spec ? old.since : now;
    const times = { since, seen_at: now, last_tick: old?.last_tick ?? 0, expires: now + ttl };
    const row = { digest: key, name, spec, ...times };
    rows.set(key, row);
    return recordOf(row);
  });
  txn.write({
    ...insert,
    rows: [...rows.values()].map((row) => [row.digest, ...DETAILS.map((column) => row[column])]),
    conflict: { key: ['digest'], set: DETAILS },
  });
  return records;
}

function recordOf({ name, spec, since, seen_at, last_tick }: ScheduleRow): ScheduleRecord {
  return { name, spec, since, seenAt: seen_at, lastTick: last_tick };
}
