export { type App, createApp } from './app/app.js';
export type {
  DelayedJobs,
  FailedJobs,
  Filter,
  JobList,
  ListedJob,
  ListOptions,
  Queue,
} from './app/collections.js';
export type { Events } from './app/events.js';
export type { AppOptions } from './app/options.js';
export type { QueueStats, Stats, WorkerStatus } from './app/overview.js';
export type { Duration, Moment } from './base/duration.js';
export {
  BackshiftError,
  ConfigError,
  StoreError,
  TimeoutError,
  UnsupportedError,
  ValueError,
} from './base/errors.js';
export type { Logger } from './base/logger.js';
export type { Cache, CacheOptions } from './cache/cache.js';
export type { CacheResult } from './cache/result.js';
export type { Limits, Mapper } from './codec/codec.js';
export type { EncryptionOptions } from './codec/encryption.js';
export type { ListenerProvider } from './events/dispatcher.js';
export type { JobInfo, LifeCycleEvents } from './events/life-cycle.js';
export { backoff } from './jobs/backoff.js';
export type { JobContext, Middleware } from './jobs/context.js';
export type { JobClass, JobDefinition, JobOptions } from './jobs/definition.js';
export type { EnqueueOptions } from './jobs/enqueue-options.js';
export {
  DuplicateJobError,
  JobCancelledError,
  JobFailedError,
  JobNotFoundError,
  LockedError,
  PermanentError,
} from './jobs/errors.js';
export type { ExclusiveOptions } from './jobs/exclusive.js';
export type { Job } from './jobs/job.js';
export type { RateLimitOptions } from './jobs/rate-limit.js';
export type { RetryOptions } from './jobs/retry.js';
export type { JobStatus } from './jobs/status.js';
export type { Ticket } from './jobs/ticket.js';
export type { UniqueOptions } from './jobs/unique.js';
export type { Schedule, ScheduleSpec } from './schedule/timetable.js';
export { type Transport, transport } from './store/broker/index.js';
export type { JobError, JobState, Store } from './store/contract/index.js';
export type { WorkerOptions } from './worker/options.js';
export type { Worker } from './worker/worker.js';
