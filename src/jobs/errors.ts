import { BackshiftError } from '../base/errors.js';
import { toError } from '../base/thrown.js';
import type { JobError } from '../store/contract/index.js';

/** Throw it from a job to fail at once, whatever `retry` says. */
export class PermanentError extends BackshiftError {
  override name = 'PermanentError';

  constructor(message = 'The job cannot succeed, so it is not retried.', options?: ErrorOptions) {
    super('PERMANENT', message, options);
  }
}

/** An error about one job. */
abstract class TicketError extends BackshiftError {
  readonly id: string;

  constructor(code: string, id: string, message: string, options?: ErrorOptions) {
    super(code, message, options);
    this.id = id;
  }
}

/** From `result()`. The job's own error is the `cause`. */
export class JobFailedError extends TicketError {
  override name = 'JobFailedError';

  constructor(id: string, name: string, error: JobError) {
    const message = `Job ${name} (${id}) failed with ${error.name}: ${error.message}`;
    super('JOB_FAILED', id, message, { cause: reviveError(error) });
  }
}

/** From `result()`, and the reason of `job.signal` when a running job is cancelled. */
export class JobCancelledError extends TicketError {
  override name = 'JobCancelledError';

  constructor(id: string, why?: string) {
    super('JOB_CANCELLED', id, `Job ${id} was cancelled. ${why ?? 'Enqueue it again to run it.'}`);
  }
}

export class JobNotFoundError extends TicketError {
  override name = 'JobNotFoundError';

  constructor(id: string, what = 'Job') {
    super(
      'JOB_NOT_FOUND',
      id,
      `${what} ${id} is not tracked: the id is unknown, the job was removed or forgotten, or its ` +
        '`keep` is 0 or has passed. Check the id, or give the job a longer `keep`.',
    );
  }
}

/** From `enqueue`, under `unique: { onConflict: 'throw' }`. `id` is the job that came first. */
export class DuplicateJobError extends TicketError {
  override name = 'DuplicateJobError';

  constructor(id: string, name: string) {
    const remedy = "Wait for it, or use onConflict: 'reuse' to share its ticket.";
    super('DUPLICATE_JOB', id, `The same ${name} job is already enqueued, as ${id}. ${remedy}`);
  }
}

/** Fails an attempt under `exclusive: { onConflict: 'throw' }`. */
export class LockedError extends BackshiftError {
  override name = 'LockedError';

  constructor(name: string) {
    const remedy = "Use onConflict: 'wait' to run after it.";
    super('LOCKED', `Another job holds the lock that this ${name} job needs. ${remedy}`);
  }
}

const LONGEST_MESSAGE = 8_000;
const LONGEST_STACK = 16_000;

/** An error as it is stored: text of bounded length, valid in every language that may read it. */
export function describeError(thrown: unknown): JobError {
  try {
    const error: Error & { code?: unknown } = toError(thrown);
    const described: JobError = {
      name: clip(nameOf(error), 255),
      message: clip(String(error.message), LONGEST_MESSAGE),
    };
    if (typeof error.stack === 'string') described.stack = clip(fullStack(error), LONGEST_STACK);
    if (typeof error.code === 'string' || typeof error.code === 'number') {
      described.code = clip(String(error.code), 255);
    }
    return described;
  } catch {
    return { name: 'Error', message: 'The job threw a value that cannot be read.' };
  }
}

/** A subclass that sets no name of its own is better known by its class than as "Error". */
export function nameOf(error: Error): string {
  return error.name === 'Error' ? error.constructor?.name || 'Error' : String(error.name);
}

function fullStack(error: Error): string {
  let stack = error.stack ?? '';
  let cause = error.cause;
  for (let depth = 0; depth < 5 && cause instanceof Error; depth++, cause = cause.cause) {
    stack += `\nCaused by: ${cause.stack ?? cause.message}`;
  }
  return stack;
}

function clip(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length - 1)}…` : text).toWellFormed();
}

export function reviveError(stored: JobError): Error {
  return Object.assign(new Error(stored.message), { stack: undefined }, stored);
}
