import { type JobRow, rulesOf } from '../engine/job-row.js';
import { GUARDS } from '../engine/schema.js';
import { guardOf } from '../engine/txn.js';
import { lockGate } from '../rules/locks.js';

/**
 * `SEQ.RUN`, where the run differs for each claim of a job. It goes on with what saves its outcome a
 * round trip: `.GUARD` for a job with a lock, and `:QUEUE` for one without rules.
 */
export interface Token {
  seq: number;
  run: number;
  guard?: number;
}

type Claimed = Pick<JobRow, 'seq' | 'run' | 'rules' | 'queue'>;

export function tokenOf(job: Claimed): string {
  if (job.rules === null) return job.seq + plainSuffix(job.run as number, job.queue);
  const { lock } = rulesOf(job);
  return `${job.seq}.${job.run}${lock ? `.${guardOf(lockGate(lock.key))}` : ''}`;
}

/** What the tokens of jobs without rules that were claimed together have in common. */
export function plainSuffix(run: number, queue: string): string {
  return `.${run}:${queue}`;
}

const TOKEN = /^(\d{1,16})\.(\d{1,16})(?:$|:|\.(\d\d?)$)/;

/** Text that is no token of ours names no job. */
export function readToken(text: string): Token {
  const parts = TOKEN.exec(text);
  if (!parts) return { seq: 0, run: 0 };
  const guard = parts[3] === undefined ? undefined : Number(parts[3]) % GUARDS;
  return { seq: Number(parts[1]), run: Number(parts[2]), guard };
}
