import { type JobRow, rulesOf } from '../engine/job-row.js';
import { guardOf } from '../engine/txn.js';
import { lockGate } from '../rules/locks.js';

/** `run` differs for each claim of a job. `guard` lets its outcome lock in the right order at once. */
export interface Token {
  seq: number;
  run: number;
  guard?: number;
}

export function tokenOf(job: JobRow): string {
  const { lock } = rulesOf(job);
  return `${job.seq}.${job.run}${lock ? `.${guardOf(lockGate(lock.key))}` : ''}`;
}

const TOKEN = /^(\d{1,16})\.(\d{1,16})(?:\.([0-5]?\d|6[0-3]))?$/;

/** Text that is no token of ours names no job. */
export function readToken(text: string): Token {
  const parts = TOKEN.exec(text);
  if (!parts) return { seq: 0, run: 0 };
  const guard = parts[3] === undefined ? undefined : Number(parts[3]);
  return { seq: Number(parts[1]), run: Number(parts[2]), guard };
}
