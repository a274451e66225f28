import type { Duration } from '../base/duration.js';
import type { JobStatus } from './status.js';

export interface ResultOptions {
  /** Gives up waiting. The job goes on. */
  timeout?: Duration;
  signal?: AbortSignal;
}

/** A handle on one job, from any process. */
export interface Ticket<Result = unknown> {
  readonly id: string;
  /** The job was there already: it has the same id or unique key, or its result is cached. */
  readonly duplicate: boolean;
  /** `undefined` for a job that is unknown or not tracked. */
  status(): Promise<JobStatus<Result> | undefined>;
  /** Waits for the job. Rejects if it failed, was cancelled or removed, or is not tracked. */
  result(options?: ResultOptions): Promise<Result>;
  /** False if it is too late. A running job is asked to stop, through its signal. */
  cancel(): Promise<boolean>;
  /** Drops the status and result. A job that has not ended still runs. */
  forget(): Promise<boolean>;
}
