import type { Duration } from '../base/duration.js';
import type { Logger } from '../base/logger.js';
import type { JobStatus } from './status.js';

/** What a running job knows of itself. */
export interface JobContext {
  readonly id: string;
  readonly name: string;
  readonly queue: string;
  /** What `perform` gets; here for middleware. */
  readonly args: unknown;
  /** From 1. */
  readonly attempt: number;
  /** Aborts on a timeout, a cancellation, or when the worker must give the job up. */
  readonly signal: AbortSignal;
  /** The app's logger, with the job's id on every line. */
  readonly log: Logger;
  /** The jobs that this one waited for, as they ended, in the order of `after`. */
  readonly parents: readonly JobStatus[];
  /** What `beforeEnqueue` listeners attached. */
  readonly headers: Readonly<Record<string, string>>;
  readonly lock: {
    /** Restarts the `exclusive.timeout`, or sets another. Resolves once the store has it. */
    refresh(timeout?: Duration): Promise<void>;
  };
  /** Any value that can be stored. There is no need to wait; it resolves once the store has it. */
  progress(value: unknown): Promise<void>;
  /** Ends this run by throwing. The job comes back after `duration`, with no attempt spent. */
  snooze(duration: Duration): never;
}

/** Call `next` to go on. Return a value to replace the job's result. */
export type Middleware = (job: JobContext, next: () => Promise<unknown>) => unknown;
