import { TimeoutError } from '../base/errors.js';
import { within } from '../base/timer.js';
import { describeError } from '../jobs/errors.js';
import { fingerprint } from '../jobs/fingerprint.js';
import type { JobHost } from '../jobs/host.js';
import type { JobType } from '../jobs/job-type.js';
import { toQueue } from '../jobs/names.js';
import { readNotes } from '../jobs/notes.js';
import type { RetryPolicy } from '../jobs/retry.js';
import type { Claim, KeyValue, Retry } from '../store/contract/index.js';
import { mayPass } from '../store/link.js';
import { type Ending, failure } from './ending.js';
import { infoOf, type RunningJob } from './running-job.js';

interface Failed {
  host: JobHost;
  type: JobType;
  claim: Claim;
  job: RunningJob;
}

const FAILURES_NOTED = 10;
/** The job keeps its slot and its lock until `retry.when` has answered. */
const LONGEST_VERDICT = 10_000;
const noVerdict = (): Error => new TimeoutError('retry.when gave no answer within 10s.');

/** Decides whether a failed attempt is the job's last. Never rejects. */
export async function judgeFailure(attempt: Failed, error: Error): Promise<Ending> {
  const { host, type, claim, job } = attempt;
  if (!type.retry) return failure(claim, error);
  try {
    const outcome = await planRetry(attempt, type.retry, error);
    if (outcome) return { outcome, error, rest: type.retry.rest?.(error, job.args, job.attempt) };
  } catch (broken) {
    // A rule that throws decides nothing, and the failed list keeps the job safe.
    host.emitter.report(broken, { job: infoOf(job) });
  }
  return failure(claim, error);
}

async function planRetry(
  attempt: Failed,
  policy: RetryPolicy,
  error: Error,
): Promise<Retry | undefined> {
  const { host, type, claim, job } = attempt;
  const kind = await within(LONGEST_VERDICT, policy.classify(error, job.args), noVerdict);
  if (kind === 'fatal') return undefined;
  const notes = readNotes(claim.meta);
  if (kind === 'free') notes.free = (notes.free ?? 0) + 1;
  else {
    const shared = policy.budget && (await spendBudget(attempt, policy.budget));
    if ((shared ?? job.attempt - (notes.free ?? 0)) > policy.limit) return undefined;
  }
  const stored = describeError(error);
  const message = stored.message.slice(0, 200).toWellFormed();
  const entry = { attempt: job.attempt, at: host.now(), name: stored.name, message };
  notes.failures = [...(notes.failures ?? []), entry].slice(-FAILURES_NOTED);
  const { nextArgs, nextQueue } = policy;
  const queue = typeof nextQueue === 'function' ? nextQueue(error, job.args) : nextQueue;
  const args = nextArgs?.(error, job.args);
  return {
    kind: 'retry',
    token: claim.token,
    delay: policy.delayAfter(error, job.args, job.attempt),
    error: stored,
    meta: JSON.stringify(notes),
    args: args === undefined ? undefined : host.payloads.encodeArgs(args, type.positional),
    queue: queue === undefined ? undefined : toQueue(queue, 'retry.queue', host.limits),
  };
}

/** The failures under this job's key, counting this one; or nothing while the store is away. */
async function spendBudget(
  { host, type, job }: Failed,
  budget: NonNullable<RetryPolicy['budget']>,
): Promise<number | undefined> {
  const key = `budget:${fingerprint(type.name, budget.key(job.args), host.payloads.codec)}`;
  try {
    return await host.link.callInSteps((store) => increment(store.values, key, budget.ttl));
  } catch (error) {
    if (mayPass(error)) return undefined;
    throw error;
  }
}

async function increment(values: KeyValue, key: string, ttl: number): Promise<number> {
  for (;;) {
    const [before] = await values.get([key]);
    const count = (Number(before) || 0) + 1;
    if (await values.swap(key, before, String(count), ttl)) return count;
  }
}
