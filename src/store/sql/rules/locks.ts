import type { LockRule } from '../../contract/index.js';
import { Flag, type JobRow, rulesOf } from '../engine/job-row.js';
import { type Row, type Steps, sql } from '../engine/statement.js';
import { digest } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';
import { addSlot, dropSlot, firstSlots, HOLDER, IN_LINE } from './slots.js';

/** One lock, as it stands while this transaction has its guard. */
interface Lock {
  holders: number;
  /** The head of the line, and whether that is all of it. */
  line: number[];
  whole: boolean;
}

/** Enough to pass one slot on, and to see whether the next in line fits too. */
const HEAD = 2;
const REFILL = 50;

export const lockGate = (key: string): string => digest(`lock ${key}`);

/** Guards and reads these locks in one go, which saves a round trip for each later on. */
export function* openLocks(txn: Txn, gates: Iterable<string>): Steps<Map<string, Lock>> {
  const known = txn.memo<Lock>('locks');
  const fresh = [...new Set(gates)].filter((gate) => !known.has(gate));
  if (fresh.length === 0) return known;
  yield* txn.guard(fresh);
  const [held = [], ...lines] = yield* txn.readAll([
    sql`SELECT gate, COUNT(*) AS holders FROM ${txn.from('slots', 'order')}
      WHERE role = ${HOLDER} AND gate IN ${fresh} GROUP BY gate ORDER BY gate`,
    ...fresh.map((gate) => firstSlots(txn, gate, IN_LINE, HEAD)),
  ]);
  const holders = new Map(held.map((row) => [row.gate, row.holders as number]));
  for (const [index, gate] of fresh.entries()) {
    const line = (lines[index] as Row[]).map((slot) => slot.job as number);
    known.set(gate, { holders: holders.get(gate) ?? 0, line, whole: line.length < HEAD });
  }
  return known;
}

/** Loads the jobs that are next in line for the locks of these jobs, which are about to end. */
export function* expectHeirs(txn: Txn, jobs: JobRow[]): Steps<void> {
  const gates = jobs.flatMap((job) => (job.flags & Flag.holdsLock ? gateOf(job) : []));
  const locks = yield* openLocks(txn, gates);
  yield* txn.lockJobs(gates.flatMap((gate) => locks.get(gate)?.line ?? []));
}

function gateOf(job: JobRow): string {
  return lockGate((rulesOf(job).lock as LockRule).key);
}

function* open(txn: Txn, gate: string): Steps<Lock> {
  return (yield* openLocks(txn, [gate])).get(gate) as Lock;
}

function* firstInLine(txn: Txn, gate: string, lock: Lock): Steps<number | undefined> {
  if (lock.line.length === 0 && !lock.whole) {
    const slots = yield* txn.read(firstSlots(txn, gate, IN_LINE, REFILL));
    lock.line = slots.map((slot) => slot.job as number);
    lock.whole = slots.length < REFILL;
  }
  return lock.line[0];
}

export function* isFull(txn: Txn, rule: LockRule): Steps<boolean> {
  return (yield* open(txn, lockGate(rule.key))).holders >= rule.limit;
}

/** Takes a slot, or else joins the line. True if the job holds the lock. */
export function* askForLock(txn: Txn, job: JobRow, rule: LockRule): Steps<boolean> {
  if (job.flags & Flag.holdsLock) return true;
  if (job.flags & Flag.inLine) return false;
  const gate = lockGate(rule.key);
  const lock = yield* open(txn, gate);
  const waits =
    rule.wait &&
    (lock.holders >= rule.limit || (yield* firstInLine(txn, gate, lock)) !== undefined);
  addSlot(txn, job, gate, waits ? IN_LINE : HOLDER, txn.back());
  txn.jobs.flag(job, waits ? Flag.inLine : Flag.holdsLock);
  if (!waits) lock.holders++;
  else if (lock.whole) lock.line.push(job.seq);
  return !waits;
}

/** Gives up the job's slot or place in line, and gives the jobs that got a slot by it. */
export function* leaveLock(txn: Txn, job: JobRow): Steps<JobRow[]> {
  if (!(job.flags & (Flag.holdsLock | Flag.inLine))) return [];
  const gate = gateOf(job);
  const lock = yield* open(txn, gate);
  if (job.flags & Flag.holdsLock) lock.holders--;
  else lock.line = lock.line.filter((seq) => seq !== job.seq);
  dropSlot(txn, job, gate);
  txn.jobs.flag(job, 0, Flag.holdsLock | Flag.inLine);

  const heirs: JobRow[] = [];
  for (;;) {
    const seq = yield* firstInLine(txn, gate, lock);
    if (seq === undefined) return heirs;
    const [next] = yield* txn.lockJobs([seq]);
    if (!next) {
      // Somebody deleted the job by hand.
      txn.delete('slots', sql`job = ${seq} AND gate = ${gate}`);
    } else {
      const { limit } = rulesOf(next).lock as LockRule;
      if (lock.holders >= limit) return heirs;
      txn.write(
        sql`UPDATE ${txn.tables.slots} SET role = ${HOLDER} WHERE job = ${seq} AND gate = ${gate}`,
      );
      txn.jobs.flag(next, Flag.holdsLock, Flag.inLine);
      lock.holders++;
      heirs.push(next);
    }
    lock.line.shift();
  }
}

/** Makes the job's lock, if it holds it, lapse after `millis`, or never. */
export function limitLock(txn: Txn, job: JobRow, millis: number | undefined): void {
  if (!(job.flags & Flag.holdsLock)) return;
  const due = millis === undefined ? null : txn.now + millis;
  txn.write(
    sql`UPDATE ${txn.tables.slots} SET due = ${due} WHERE job = ${job.seq} AND gate = ${gateOf(job)}`,
  );
  if (millis !== undefined) txn.bulletin.due(millis);
}
