import type { JobRecord, JobState } from './job.js';

/** Every field that is present must match, so `{}` matches all. */
export interface JobFilter {
  queue?: string;
  name?: string;
  ids?: string[];
  /** The name of the job's last error. */
  error?: string;
}

type Filtered = Pick<JobRecord, 'id' | 'name' | 'queue' | 'error'>;

/** For a store that filters in JavaScript. */
export function matcher({ queue, name, ids, error }: JobFilter): (job: Filtered) => boolean {
  const wanted = ids && new Set(ids);
  return (job) =>
    (queue === undefined || job.queue === queue) &&
    (name === undefined || job.name === name) &&
    (error === undefined || job.error?.name === error) &&
    (wanted === undefined || wanted.has(job.id));
}

export interface PageRequest {
  limit: number;
  cursor?: string;
}

export interface JobPage {
  jobs: JobRecord[];
  /** Absent on the last page. A filtered page may be short or empty and still have one. */
  cursor?: string;
}

export interface QueueCounts {
  name: string;
  paused: boolean;
  waiting: number;
  delayed: number;
  blocked: number;
  running: number;
  /** When the job that is next to run was due. */
  oldestAt?: number;
}

export interface Counts {
  /** By name. */
  queues: QueueCounts[];
  /** The length of the failed list. */
  failed: number;
  /** Since the beginning: claims that ended in `complete` or `fail`, and jobs that became `failed`. */
  totals: { processed: number; failed: number };
}

export interface LockRecord {
  key: string;
  holders: { id: string; running: boolean }[];
  waiting: number;
  /** The first ten in line. */
  next: string[];
}

export interface CachedResult {
  id: string;
  result?: string;
  /** Negative once the result is stale. */
  freshFor: number;
}

/**
 * Looking at jobs, and moving them by hand. Calls on many jobs go in bounded steps, each atomic, and
 * leave alone what arrives after they began.
 */
export interface Inspection {
  /**
   * Tracked jobs only. With `watch`, the end or removal of those that are unfinished is announced on
   * the `results` topic.
   */
  get(ids: string[], options?: { watch: boolean }): Promise<(JobRecord | undefined)[]>;
  /**
   * Untracked jobs too, until they complete or are cancelled. Waiting jobs of one queue come in the
   * order in which they will run, delayed ones by due time, and ended ones newest first.
   */
  list(state: JobState, filter: JobFilter, page: PageRequest): Promise<JobPage>;
  counts(): Promise<Counts>;
  /**
   * Ends a tracked job that is not running, and marks a running one for its worker to stop. False if
   * it is unknown, untracked or has ended.
   */
  cancel(id: string): Promise<boolean>;
  /** Makes a job untracked. An unfinished one still runs, and a failed one stays in the failed list. */
  forget(id: string): Promise<boolean>;
  /** Deletes jobs without trace, and frees their keys, locks and dependents as `cancel` does. */
  remove(state: 'waiting' | 'delayed' | 'blocked' | 'failed', filter: JobFilter): Promise<number>;
  /**
   * Enqueues failed jobs again, oldest first, under the same ids: attempt 1, and no error, crashes or
   * `meta`. Each takes its unique key if that is free, and faces its lock and its parents anew.
   */
  retry(filter: JobFilter): Promise<number>;
  /** Makes delayed jobs due. They go on at once, or with the next `promote`. */
  runNow(filter: JobFilter): Promise<number>;
  pause(queue: string, paused: boolean): Promise<void>;
  /** Forgets a queue's name and pause. False, and no change, while it has unfinished jobs. */
  dropQueue(queue: string): Promise<boolean>;
  /** Held locks: the one with this key, or any, up to `limit`. */
  locks(query: { key?: string; limit: number }): Promise<LockRecord[]>;
  /** The fresh or stale result under a unique key, while its job is tracked. */
  cached(key: string): Promise<CachedResult | undefined>;
  /** Drops that result. A running owner loses the key, so that its result is not cached either. */
  invalidate(key: string): Promise<void>;
}
