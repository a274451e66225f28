import type { JobInfo } from '../events/life-cycle.js';
import type { JobHost } from '../jobs/host.js';
import type { Remark } from '../store/contract/index.js';
import type { Ending } from '../worker/ending.js';
import type { Run } from '../worker/run.js';
import { infoOf } from '../worker/running-job.js';

/** One attempt at a job, and how it ended. */
export interface JobRun extends JobInfo {
  outcome: 'completed' | 'retried' | 'snoozed' | 'failed' | 'cancelled';
  result?: unknown;
  /** What was thrown, with its own class. */
  error?: Error;
  at: Date;
}

export function toJobRun(run: Run, remark: Remark['kind'] | undefined, host: JobHost): JobRun {
  const ending = run.ending as Ending;
  const job = run.attempt ? infoOf(run.attempt.job) : host.registry.describe(run.claim);
  const outcome = remark === 'cancelled' ? remark : outcomeOf(ending);
  return { ...job, outcome, result: ending.result, error: ending.error, at: new Date(host.now()) };
}

function outcomeOf({ outcome, error }: Ending): JobRun['outcome'] {
  if (outcome.kind === 'retry') return error ? 'retried' : 'snoozed';
  if (outcome.kind === 'complete') return 'completed';
  return outcome.kind === 'fail' ? 'failed' : 'cancelled';
}
