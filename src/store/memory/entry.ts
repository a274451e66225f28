import type { JobRecord, LockRule, NewJob, RateRule, UniqueRule } from '../contract/index.js';

/** A job as this store holds it. It never leaves the store: callers get copies. */
export interface Entry extends Omit<JobRecord, 'parents'> {
  /** Its place in enqueue order, and its first such place: a retry by hand enqueues it anew. */
  serial: number;
  born: number;
  enqueuedAt: number;
  /** 0 when it is untracked. */
  keep: number;
  crashes: number;
  crashesAlone: number;
  unique?: UniqueRule;
  lock?: LockRule;
  rate?: RateRule;
  parents?: { links: ParentLink[]; runAnyway: boolean };
  /** The links of the jobs that wait for this one. */
  dependents?: Set<ParentLink>;
  run?: Run;
  watched?: boolean;
}

export interface Run {
  token: string;
  alone?: boolean;
  cancelAsked?: boolean;
  lockLapsed?: boolean;
}

/** It has `parent` until that ends, and from then on `ended`. */
export interface ParentLink {
  id: string;
  child: Entry;
  parent?: Entry;
  ended?: JobRecord;
}

export function entryOf(job: NewJob, serial: number, now: number): Entry {
  return {
    id: job.id,
    name: job.name,
    queue: job.queue,
    args: job.args,
    meta: job.meta,
    priority: job.priority,
    keep: job.keep,
    unique: job.unique,
    lock: job.lock,
    rate: job.rate,
    state: 'blocked',
    attempt: 1,
    crashes: 0,
    crashesAlone: 0,
    serial,
    born: serial,
    enqueuedAt: now,
    runAt: laterTime(job, now),
  };
}

/** When a new job is due, unless that is now. */
export function laterTime(job: NewJob, now: number): number | undefined {
  const at = job.at ?? now + (job.delay ?? 0);
  return at > now ? at : undefined;
}

export function dueAt(job: Entry): number {
  return job.runAt ?? job.enqueuedAt;
}

export function recordOf(job: Entry): JobRecord {
  return {
    id: job.id,
    name: job.name,
    queue: job.queue,
    args: job.args,
    meta: job.meta,
    priority: job.priority,
    state: job.state,
    attempt: job.attempt,
    progress: job.progress,
    result: job.result,
    error: job.error && { ...job.error },
    worker: job.worker,
    pid: job.pid,
    parents: job.parents?.links.map((link) => link.id),
    enqueuedAt: job.enqueuedAt,
    runAt: job.runAt,
    startedAt: job.startedAt,
    finishedAt: job.finishedAt,
  };
}
