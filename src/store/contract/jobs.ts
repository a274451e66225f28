import type { JobError, JobRecord, LockRule, NewJob, RateRule } from './job.js';

/** What became of a `NewJob`. The checks go in this order: id, parents, cached result, unique key. */
export type Admission =
  | { kind: 'added' }
  /** `id` is the job that has the id or owns the key, or whose result is still fresh. */
  | { kind: 'same-id' | 'duplicate' | 'replaced' | 'cached'; id: string }
  /** `id` is a parent that is unknown or untracked. Nothing was written for this job. */
  | { kind: 'unknown-parent'; id: string };

export interface Claim {
  /** Names this claim and no other of this worker. */
  token: string;
  id: string;
  name: string;
  queue: string;
  args: string;
  meta?: string;
  attempt: number;
  /** False when nobody can read the result, so there is no need to send it. */
  tracked: boolean;
  /** When the job was due: its `runAt`, else its `enqueuedAt`. */
  dueAt?: number;
  /** How often a worker died holding it, and how many of those runs were marked `alone`. */
  crashes?: number;
  crashesAlone?: number;
  /** Present when the job has a lock rule. */
  lock?: 'held' | 'busy';
  /** The job has a rate rule, and this start was counted. */
  metered?: boolean;
  /** Each parent as it was when it ended, in the order given, however long ago that was. */
  parents?: JobRecord[];
  /** Why the payload cannot be read. The worker fails it, and the store keeps its bytes. */
  unreadable?: string;
}

/** News of a run that goes on. A stale token is ignored. */
export interface Update {
  token: string;
  progress?: string;
  /** A claim starts with its worker's pid. */
  pid?: number;
  /** The job is about to run with nothing beside it. */
  alone?: boolean;
  /** Makes the lock, if still held, lapse this long from now. */
  lockFor?: number;
}

/** How a claim ends. If the job's cancellation was asked for, every kind ends it as cancelled. */
export type Outcome =
  | { kind: 'complete'; token: string; result?: string }
  | { kind: 'fail'; token: string; error: JobError }
  | { kind: 'cancel'; token: string; error?: JobError }
  /** Back to the front of its queue, unchanged. Several keep the order in which they are given. */
  | { kind: 'release'; token: string }
  /** Attaches rules that the producer did not know, then is a `release` that obeys them. */
  | { kind: 'gate'; token: string; lock?: LockRule; rate?: RateRule }
  | Retry;

/** To the back of its queue, after `delay`. A field that is absent stays as it was. */
export interface Retry {
  kind: 'retry';
  token: string;
  delay: number;
  /** Present for a failure, which spends an attempt. A snooze has none and spends none. */
  error?: JobError;
  args?: string;
  queue?: string;
  meta?: string;
}

export interface Exchange {
  worker: string;
  /**
   * A worker has one exchange under way in each lane, and `turn` counts that lane's from 1. The
   * latest turn sent again changes nothing and gets the same reply; an earlier one claims nothing.
   */
  lane: number;
  turn: number;
  /** Applied first, then the outcomes in order, then the claims. */
  updates: Update[];
  outcomes: Outcome[];
  /** Each is emptied before the next is tried. Paused ones are skipped. */
  queues: string[];
  max: number;
  /** Up to so many claims more, which may wait for a slot. None is of a job that has rules. */
  spare?: number;
}

export interface Remark {
  token: string;
  /**
   * `stale`: the outcome was refused. `cancelled`: it ended the job as cancelled, which it did not
   * ask for. `lock-lapsed`: it was accepted, but the run had lost its lock.
   */
  kind: 'stale' | 'cancelled' | 'lock-lapsed';
}

export interface Exchanged {
  claims: Claim[];
  /** Only for outcomes that did not go as asked. */
  remarks: Remark[];
  /** The store stopped short to keep the step small, so ask again at once. */
  more?: boolean;
  /** The worker was swept or never joined: nothing was settled or claimed. */
  evicted?: boolean;
}

export interface Promoted {
  /** The delayed jobs that fell due. Empty unless `report` was asked for. */
  jobs: JobRecord[];
  /** How long until there is more to do: 0 for at once, and absent if nothing is pending. */
  nextIn?: number;
}

/** The hot path. Each job's every move is atomic. */
export interface Jobs {
  /**
   * Adds jobs in order, each seeing those before it, and answers for each. A store that resends after
   * a broken connection must not add any twice. `tx` is the caller's open SQL transaction.
   */
  add(jobs: NewJob[], tx?: unknown): Promise<Admission[]>;
  exchange(request: Exchange): Promise<Exchanged>;
  /**
   * One bounded step of what time does: due jobs join the back of their queues, earliest first; locks
   * past their timeout lapse; rate limits let parked jobs go.
   */
  promote(options: { limit: number; report: boolean }): Promise<Promoted>;
  /** One bounded step of deleting what has expired. True if more remains. */
  tidy(): Promise<boolean>;
  /** Every queue that was given a job or paused, and not dropped since, in any order. */
  queues(): Promise<string[]>;
}
