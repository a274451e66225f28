import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Duration } from '../base/duration.js';
import type { JobContext } from './context.js';
import type { ExclusiveOptions } from './exclusive.js';
import type { RateLimitOptions } from './rate-limit.js';
import type { RetryOptions } from './retry.js';
import type { ResultLifetimes, UniqueOptions } from './unique.js';

/** `Input` is what `enqueue` takes, and `Args` what the schema makes of it. */
export interface JobOptions<Args = unknown, Input = Args> {
  /** Any Standard Schema. It is checked at enqueue, and again before each run. */
  args?: StandardSchemaV1<Input, Args>;
  /** `'default'` unless given. */
  queue?: string;
  /** From -100 to 100. Within a queue, higher goes first. */
  priority?: number;
  /** Aborts `job.signal` and fails the attempt. */
  timeout?: Duration;
  /** How long status and result outlive the end: 24 hours unless given. 0 tracks nothing. */
  keep?: Duration;
  /** How often the job may kill a worker that runs nothing else: 3 unless given. */
  maxCrashes?: number;
  /** Run in a child process. */
  isolate?: boolean;
  /** The arguments are an array, stored as Resque's positional `args`. */
  positional?: boolean;
  /** `true` is one retry at once, and a number is the limit. */
  retry?: boolean | number | RetryOptions<Args, Input>;
  /** One such job at a time is enqueued. */
  unique?: boolean | UniqueOptions<Args>;
  /** One such job at a time runs. */
  exclusive?: boolean | ExclusiveOptions<Args>;
  rateLimit?: false | RateLimitOptions<Args>;
  /** While the result is fresh, `enqueue` gives it and runs nothing. Implies `unique`. */
  cache?: false | ResultLifetimes;
}

export interface JobHandler<Args = unknown, Result = unknown> {
  perform(args: Args, job: JobContext): Result | PromiseLike<Result>;
  setUp?(args: Args, job: JobContext): unknown;
  /** Also runs after a failure. */
  tearDown?(args: Args, job: JobContext): unknown;
}

/** Without `perform`, it describes a job that runs elsewhere. */
export interface JobDefinition<Args = unknown, Result = unknown, Input = Args>
  extends JobOptions<Args, Input>,
    Partial<JobHandler<Args, Result>> {}

/** Each attempt gets a new instance. Its options are the static `options`. */
export interface JobClass<Args = unknown, Result = unknown> {
  new (...dependencies: never[]): JobHandler<Args, Result>;
  options?: object;
}

/** Builds a class job, as a dependency container does. */
export type Instantiate = (
  Class: new (...dependencies: unknown[]) => JobHandler,
  job: JobContext,
) => unknown;
