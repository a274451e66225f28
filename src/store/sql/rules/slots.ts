import type { JobRow } from '../engine/job-row.js';
import { type Sql, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';

/** What a job is to a gate, which is the digest of a lock's or a rate limit's key. */
export const HOLDER = 0;
export const IN_LINE = 1;
export const PARKED = 2;

const COLUMNS = ['job', 'gate', 'role', 'place'];

export function addSlot(txn: Txn, job: JobRow, gate: string, role: number, place: number): void {
  txn.insert(txn.tables.slots, COLUMNS, [job.seq, gate, role, place]);
}

export function dropSlot(txn: Txn, job: JobRow, gate: string): void {
  txn.delete('slots', sql`job = ${job.seq} AND gate = ${gate}`);
}

export function firstSlots(txn: Txn, gate: string, role: number, limit: number): Sql {
  return sql`SELECT job, place FROM ${txn.from('slots', 'order')}
    WHERE role = ${role} AND gate = ${gate} ORDER BY place LIMIT ${limit}`;
}
