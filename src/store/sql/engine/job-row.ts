import type {
  JobError,
  JobRecord,
  JobState,
  LockRule,
  ParentRule,
  RateRule,
  UniqueRule,
} from '../../contract/index.js';

export const WAITING = 0;
export const DELAYED = 1;
export const BLOCKED = 2;
export const RUNNING = 3;
/** Running, and asked to stop. A state of its own lets a heartbeat find these few at once. */
export const STOPPING = 4;
export const COMPLETED = 5;
export const FAILED = 6;
export const CANCELLED = 7;

export const STATE_NAMES: readonly JobState[] = [
  'waiting',
  'delayed',
  'blocked',
  'running',
  'running',
  'completed',
  'failed',
  'cancelled',
];

/** A job with none of these is plain, and is claimed and completed without reading all of its row. */
export const Flag = {
  ruled: 1,
  watched: 2,
  /** Other jobs wait for it. */
  parent: 4,
  alone: 8,
  holdsLock: 16,
  inLine: 32,
  lockLapsed: 64,
  /** Behind a rate limit. */
  parked: 128,
  /** A caller's transaction added it, and its parents do not know of it yet. */
  unlinked: 256,
} as const;

export type JobRow = {
  seq: number;
  state: number;
  shelf: number;
  line: string;
  tier: number;
  place: number;
  arrival: number;
  due: number | null;
  expires: number | null;
  id: string;
  retired: number;
  name: string;
  queue: string;
  priority: number;
  keep: number;
  flags: number;
  attempt: number;
  crashes: number;
  crashes_alone: number;
  pending: number;
  key_until: number | null;
  worker: string | null;
  run: number | null;
  pid: number | null;
  enqueued_at: number;
  run_at: number | null;
  started_at: number | null;
  finished_at: number | null;
  error_name: string | null;
  rules: string | null;
  error: string | null;
  progress: string | null;
  result: string | null;
  meta: string | null;
  args: string;
};

export interface Rules {
  unique?: UniqueRule;
  lock?: LockRule;
  rate?: RateRule;
  parents?: ParentRule;
}

export function rulesOf(job: Pick<JobRow, 'rules'>): Rules {
  return job.rules === null ? {} : (JSON.parse(job.rules) as Rules);
}

export function rulesText({ unique, lock, rate, parents }: Rules): string | null {
  if (!unique && !lock && !rate && !parents) return null;
  return JSON.stringify({ unique, lock, rate, parents });
}

export const isOver = (job: Pick<JobRow, 'state'>): boolean => job.state >= COMPLETED;

export const isRunning = ({ state }: Pick<JobRow, 'state'>): boolean =>
  state === RUNNING || state === STOPPING;

export const dueAt = (job: Pick<JobRow, 'run_at' | 'enqueued_at'>): number =>
  job.run_at ?? job.enqueued_at;

export const duePlaceOf = ({ due, place }: Pick<JobRow, 'due' | 'place'>): number | null =>
  due === null ? null : place;

/** An expired job is gone for every purpose, although its row stays until `tidy` comes. */
export const hasExpired = (job: JobRow, now: number): boolean =>
  job.expires !== null && job.expires <= now;

export const isTracked = (job: JobRow, now: number): boolean =>
  job.keep > 0 && job.retired === 0 && !hasExpired(job, now);

export function errorColumns(error: JobError | undefined): Pick<JobRow, 'error' | 'error_name'> {
  return { error: error ? JSON.stringify(error) : null, error_name: error?.name ?? null };
}

export function recordOf(job: JobRow): JobRecord {
  return {
    id: job.id,
    name: job.name,
    queue: job.queue,
    args: job.args,
    meta: job.meta ?? undefined,
    priority: job.priority,
    state: STATE_NAMES[job.state] as JobState,
    attempt: job.attempt,
    progress: job.progress ?? undefined,
    result: job.result ?? undefined,
    error: job.error === null ? undefined : (JSON.parse(job.error) as JobError),
    worker: job.worker ?? undefined,
    pid: job.pid ?? undefined,
    parents: rulesOf(job).parents?.ids,
    enqueuedAt: job.enqueued_at,
    runAt: job.run_at ?? undefined,
    startedAt: job.started_at ?? undefined,
    finishedAt: job.finished_at ?? undefined,
  };
}
