import { BackshiftError, ConfigError } from '../base/errors.js';
import { toError } from '../base/thrown.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import type { JobHandler } from '../jobs/definition.js';
import type { JobType } from '../jobs/job-type.js';
import type { Claim } from '../store/contract/index.js';
import { cancellation, type Ending, failure } from './ending.js';
import type { WorkerHost } from './host.js';
import { judgeFailure } from './judge-failure.js';
import { infoOf, RunningJob } from './running-job.js';

/** One try at a job, in the worker or in a child process. */
export interface Attempt {
  host: WorkerHost;
  worker: WorkerInfo;
  type: JobType;
  claim: Claim;
  job: RunningJob;
  /** A `beforePerform` listener cancelled it. */
  vetoed: boolean;
}

/** Runs the user's code: middleware, beforePerform, setUp, perform, tearDown, afterPerform. */
export function perform(attempt: Attempt): unknown {
  const { host, type, job } = attempt;
  const handler = type.handler as JobHandler;
  const isBare =
    typeof handler === 'object' &&
    !handler.setUp &&
    !handler.tearDown &&
    !host.emitter.has('beforePerform') &&
    !host.emitter.has('afterPerform');
  if (host.middleware.length > 0) return throughMiddleware(attempt, 0);
  return isBare ? handler.perform(job.args, job) : performSteps(attempt);
}

/** The ending of an attempt whose code returned. */
export function concludeReturn(attempt: Attempt, result: unknown): Ending {
  const { host, claim, job } = attempt;
  if (attempt.vetoed) {
    const why = new BackshiftError('VETOED', 'A beforePerform listener refused it.');
    return cancellation(claim, why);
  }
  const delay = RunningJob.snoozedFor(job);
  if (delay !== undefined) return { outcome: { kind: 'retry', token: claim.token, delay } };
  try {
    const text = claim.tracked ? host.payloads.encodeResult(result) : undefined;
    return { outcome: { kind: 'complete', token: claim.token, result: text }, result };
  } catch (error) {
    // The work is done, and another attempt would only repeat it to the same end.
    return failure(claim, toError(error));
  }
}

/** The ending of an attempt whose code threw. */
export async function concludeThrow(attempt: Attempt, thrown: unknown): Promise<Ending> {
  if (RunningJob.snoozedFor(attempt.job) !== undefined) return concludeReturn(attempt, undefined);
  return judgeFailure(attempt, toError(thrown));
}

async function throughMiddleware(attempt: Attempt, index: number): Promise<unknown> {
  const middleware = attempt.host.middleware[index];
  if (!middleware) return performSteps(attempt);
  let inner: Promise<unknown> | undefined;
  let result: unknown;
  let settled = false;
  const own = await middleware(attempt.job, () => {
    settled = false;
    inner = throughMiddleware(attempt, index + 1);
    const note = (value?: unknown): void => {
      settled = true;
      result = value;
    };
    inner.then(note, () => note());
    return inner;
  });
  // Middleware that forgets to wait for `next` must not end the job while it still runs.
  if (inner && !settled) result = await inner;
  return own === undefined ? result : own;
}

async function performSteps(attempt: Attempt): Promise<unknown> {
  const { host, worker, job } = attempt;
  const { emitter } = host;
  if (emitter.has('beforePerform')) {
    attempt.vetoed = !(await emitter.permits('beforePerform', { job: infoOf(job), worker }));
    if (attempt.vetoed) return undefined;
  }
  const handler = await handlerOf(attempt);
  // Once the worker has given the job up, no further step of it may begin.
  RunningJob.throwIfAborted(job);
  let result: unknown;
  try {
    await handler.setUp?.(job.args, job);
    RunningJob.throwIfAborted(job);
    result = await handler.perform(job.args, job);
  } catch (error) {
    // The first error is the one to keep.
    const tearDown = (): unknown => handler.tearDown?.(job.args, job);
    await emitter.callEach([tearDown], [], { job: infoOf(job), worker });
    throw error;
  }
  await handler.tearDown?.(job.args, job);
  if (emitter.has('afterPerform')) {
    RunningJob.throwIfAborted(job);
    await emitter.insist('afterPerform', { job: infoOf(job), worker, result });
  }
  return result;
}

async function handlerOf({ host, type, job }: Attempt): Promise<JobHandler> {
  if (typeof type.handler !== 'function') return type.handler as JobHandler;
  const Class = type.handler as new (...dependencies: unknown[]) => JobHandler;
  const instance = host.instantiate ? await host.instantiate(Class, job) : new Class();
  if (typeof (instance as JobHandler | undefined)?.perform === 'function') {
    return instance as JobHandler;
  }
  throw new ConfigError(
    `The instance for job ${type.name} has no perform method. Check its class, and \`instantiate\`.`,
  );
}
