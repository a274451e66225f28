import type { RateRule } from '../../contract/index.js';
import { Flag, type JobRow } from '../engine/job-row.js';
import { type Row, type Steps, sql } from '../engine/statement.js';
import { digest } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';
import { addSlot, dropSlot, firstSlots, PARKED } from './slots.js';

/** One rate limit's sliding window, as it stands while this transaction has its guard. */
interface Window {
  starts: number;
  /** When the first of those stops counting. */
  opens?: number;
  /** The arrival of the first parked job. */
  firstParked?: number;
  /** The rule that `promote` will go by, once this transaction has written it. */
  written?: string;
}

const START_COLUMNS = ['gate', 'expires'];

export const rateGate = (key: string): string => digest(`rate ${key}`);

export function* openRates(txn: Txn, gates: Iterable<string>): Steps<Map<string, Window>> {
  const known = txn.memo<Window>('rates');
  const fresh = [...new Set(gates)].filter((gate) => !known.has(gate));
  if (fresh.length === 0) return known;
  yield* txn.guard(fresh);
  const [counted = [], ...parked] = yield* txn.readAll([
    sql`SELECT gate, COUNT(*) AS n, MIN(expires) AS opens FROM ${txn.from('starts', 'order')}
      WHERE gate IN ${fresh} AND expires > ${txn.now} GROUP BY gate ORDER BY gate`,
    ...fresh.map((gate) => firstSlots(txn, gate, PARKED, 1)),
  ]);
  const windows = new Map(counted.map((row) => [row.gate, row]));
  for (const [index, gate] of fresh.entries()) {
    const { n = 0, opens } = (windows.get(gate) ?? {}) as { n?: number; opens?: number };
    const firstParked = (parked[index] as Row[])[0]?.place as number | undefined;
    known.set(gate, { starts: n, opens, firstParked });
  }
  return known;
}

/** Counts a start and gives true, or parks the job. */
export function* startOrPark(txn: Txn, job: JobRow, rule: RateRule): Steps<boolean> {
  const gate = rateGate(rule.key);
  const window = (yield* openRates(txn, [gate])).get(gate) as Window;
  const isNext = job.arrival < (window.firstParked ?? Infinity);
  const starts = isNext && window.starts < rule.max;
  if (starts) {
    txn.insert(txn.tables.starts, START_COLUMNS, [gate, txn.now + rule.per]);
    window.starts++;
    window.opens = Math.min(window.opens ?? Infinity, txn.now + rule.per);
  } else {
    addSlot(txn, job, gate, PARKED, job.arrival);
    txn.jobs.flag(job, Flag.parked);
    if (isNext) window.firstParked = job.arrival;
  }
  const terms = `${rule.max}/${rule.per}`;
  if (window.firstParked !== undefined && window.written !== terms) {
    const due = nextOpening(txn, window, rule.per);
    txn.write({
      kind: 'insert',
      table: txn.tables.rates.name,
      columns: ['gate', 'due', 'most', 'per'],
      rows: [[gate, due, rule.max, rule.per]],
      conflict: { key: ['gate'], set: ['most', 'per'] },
    });
    txn.bulletin.due(due - txn.now);
    window.written = terms;
  }
  return starts;
}

/** With no start to go by, the jobs that were let go get one period in which to make theirs. */
function nextOpening(txn: Txn, window: Window, per: number): number {
  return window.opens ?? txn.now + per;
}

/** Takes a job that ends or is replaced out of its rate limit's line. */
export function* unpark(txn: Txn, job: JobRow): Steps<void> {
  if (!(job.flags & Flag.parked)) return;
  // A replacement may have given it another rule since it was parked.
  const slots = yield* txn.read(
    sql`SELECT gate, role FROM ${txn.from('slots')} WHERE job = ${job.seq}`,
  );
  const gate = slots.find((slot) => slot.role === PARKED)?.gate;
  txn.jobs.flag(job, 0, Flag.parked);
  if (typeof gate !== 'string') return;
  yield* txn.guard([gate]);
  dropSlot(txn, job, gate);
  txn.write(
    sql`DELETE FROM ${txn.tables.rates} WHERE gate = ${gate} AND NOT EXISTS (${firstSlots(txn, gate, PARKED, 1)})`,
  );
  txn.memo('rates').delete(gate);
}

/** Takes up to `limit` parked jobs that may start now, from those of these rates that are due. */
export function* letGo(txn: Txn, gates: string[], limit: number): Steps<JobRow[]> {
  if (gates.length === 0) return [];
  const windows = yield* openRates(txn, gates);
  const rates = yield* txn.read<{ gate: string; due: number; most: number; per: number }>(
    sql`SELECT * FROM ${txn.from('rates')} WHERE gate IN ${gates} AND due <= ${txn.now}`,
  );
  const freed: JobRow[] = [];
  for (const { gate, most, per } of rates.sort((a, b) => a.due - b.due)) {
    const window = windows.get(gate) as Window;
    const room = Math.max(0, most - window.starts);
    const allowed = Math.min(room, limit - freed.length);
    const slots = yield* txn.read(firstSlots(txn, gate, PARKED, allowed + 1));
    const seqs = slots.slice(0, allowed).map((slot) => slot.job as number);
    txn.delete('slots', sql`job IN ${seqs} AND gate = ${gate}`);
    for (const job of yield* txn.lockJobs(seqs)) {
      txn.jobs.flag(job, 0, Flag.parked);
      freed.push(job);
    }
    if (slots.length <= allowed) txn.delete('rates', sql`gate = ${gate}`);
    else if (room > allowed) break;
    else {
      const due = nextOpening(txn, window, per);
      txn.write(sql`UPDATE ${txn.tables.rates} SET due = ${due} WHERE gate = ${gate}`);
    }
  }
  return freed;
}
