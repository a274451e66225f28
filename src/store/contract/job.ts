/**
 * A job as stores see it. Moments are epoch milliseconds on the store's clock, and lengths of time
 * are whole milliseconds. `args`, `meta`, `progress` and `result` are JSON text that a store carries
 * and never re-encodes.
 */

export type JobState =
  | 'waiting'
  | 'delayed'
  /** Parked behind its parents, a lock or a rate limit. */
  | 'blocked'
  | 'running'
  | 'completed'
  | 'failed'
  | 'cancelled';

export interface JobError {
  name: string;
  message: string;
  stack?: string;
  code?: string;
}

/**
 * One job owns the key, from its enqueue until it starts or ends. A claim that is `busy`, or that a
 * rate limit parks, is no start. A job only ever frees a key that it still owns.
 */
export interface UniqueRule {
  key: string;
  until: 'started' | 'finished';
  /**
   * Give the owner this job's `args`, `meta`, time, lock and rate. It keeps its place if it and this
   * job are both due and name the same lock key; otherwise it frees its lock and is placed afresh.
   * An owner that is running is not replaced, and the job is a duplicate.
   */
  replace?: boolean;
  /** Frees the key this long after the job's due time. */
  ttl?: number;
  /** If the job completes while it owns the key, the key points to its result for this long. */
  cache?: { fresh: number; stale: number };
}

/**
 * At most `limit` jobs hold the key. A holder that leaves hands its slot to the first in line,
 * which joins the back of its queue.
 */
export interface LockRule {
  key: string;
  limit: number;
  /**
   * True: the job asks for a slot as soon as it is due and free of its parents, and is `blocked` in
   * line until it has one. It holds the slot until it ends, through retries and crashes.
   * False: it tries at each claim, holds the slot for that run alone, and is claimed as `busy` if
   * there is none.
   */
  wait: boolean;
  /**
   * `promote` takes the slot away this long after a claim, if that run still goes on. A retry then
   * joins the line again.
   */
  timeout?: number;
}

/**
 * At most `max` starts in any span of `per`. A claim parks the others as `blocked`, in enqueue order,
 * and `promote` returns as many as may start to the front of their queues. A `busy` claim is
 * neither counted nor parked, and a parked job keeps a slot that it waited for.
 */
export interface RateRule {
  key: string;
  max: number;
  per: number;
}

/**
 * The job is `blocked` until every parent has ended; its delay runs meanwhile. Unless `runAnyway`, the
 * step that fails, cancels or removes a parent also fails the job with `parentFailure`, and so on down.
 * If a parent has failed already, the job is `added` and fails in that same step.
 */
export interface ParentRule {
  ids: string[];
  runAnyway: boolean;
}

export interface NewJob {
  id: string;
  /**
   * The caller chose the id, so it may be taken: by a tracked job until that is forgotten, and by an
   * untracked one until it ends.
   */
  ownId?: boolean;
  name: string;
  queue: string;
  /** A JSON array, as Resque's `args`. */
  args: string;
  /** A JSON object of the core's own notes. */
  meta?: string;
  /** From -100 to 100. Higher goes first, and equals go in the order in which they became ready. */
  priority: number;
  /**
   * How long the record outlives a completion or cancellation; it is gone by the next `tidy` after
   * that. A failed job's record stays. 0 means untracked.
   */
  keep: number;
  delay?: number;
  /** Instead of `delay`. A moment in the past is now. */
  at?: number;
  unique?: UniqueRule;
  lock?: LockRule;
  rate?: RateRule;
  parents?: ParentRule;
}

export interface JobRecord {
  /** A job that came without an id gets one made from its bytes, so equal jobs share it. */
  id: string;
  name: string;
  queue: string;
  /** For a payload that cannot be read, its whole text. */
  args: string;
  meta?: string;
  priority: number;
  state: JobState;
  /** The attempt that runs, ran last, or will run next: 1 plus the attempts spent on retries. */
  attempt: number;
  /** Cleared when the job goes back to a queue. */
  progress?: string;
  result?: string;
  /** The last failure, until the job completes. */
  error?: JobError;
  /** Of the current or final run, as is `startedAt`. Cleared when the job goes back to a queue. */
  worker?: string;
  pid?: number;
  parents?: string[];
  /** Unknown for some jobs of other producers. */
  enqueuedAt?: number;
  /** When the job is or was due, if it was ever delayed. */
  runAt?: number;
  startedAt?: number;
  finishedAt?: number;
}

export const PARENT_FAILED = { name: 'ParentFailedError', code: 'PARENT_FAILED' } as const;

/** A removed parent counts as cancelled. */
export function parentFailure(parent: string, state: 'failed' | 'cancelled'): JobError {
  const fate = state === 'failed' ? 'failed' : 'was cancelled or removed';
  return { ...PARENT_FAILED, message: `Parent job ${parent} ${fate}.` };
}

export function hasEnded(state: JobState): boolean {
  return state === 'completed' || state === 'failed' || state === 'cancelled';
}
