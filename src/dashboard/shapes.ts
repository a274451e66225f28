/** What the server sends to its page. Moments are epoch milliseconds on the store's clock. */
import type { LockRecord, QueueCounts } from '../store/contract/inspection.js';
import type { JobError, JobState } from '../store/contract/job.js';

export type { JobState };

/** Delayed jobs that have failed before are a list of their own. */
export type ListName = JobState | 'retries';

/** Stored JSON, never decoded: the page needs no mappers, and large integers stay whole. */
export type Shown = { text: string; omitted: number } | { sealed: true };

export interface QueueView extends QueueCounts {
  /** Live workers that would take from it. Absent if the store cannot tell. */
  workers?: number;
}

export interface Summary {
  now: number;
  store: string;
  namespace: string;
  readOnly: boolean;
  /** False for a broker alone, which counts nothing but waiting and failed jobs. */
  hasState: boolean;
  queues: QueueView[];
  failed: number;
  totals: { processed: number; failed: number };
  workers?: { count: number; slots: number };
}

export interface Series {
  /** The first slot's beginning, and each slot's length. */
  from: number;
  step: number;
  completed: number[];
  failed: number[];
  retried: number[];
}

export interface JobRow {
  id: string;
  name: string;
  queue: string;
  state: JobState;
  attempt: number;
  priority: number;
  args: Shown;
  progress?: Shown;
  error?: JobError;
  worker?: string;
  enqueuedAt?: number;
  runAt?: number;
  startedAt?: number;
  finishedAt?: number;
}

export interface JobsView {
  jobs: JobRow[];
  /** With a short page, it means that the search ran out of time and can go on from here. */
  cursor?: string;
}

export interface JobDetail extends JobRow {
  tracked: boolean;
  result?: Shown;
  pid?: number;
  failures: { attempt: number; at: number; name: string; message: string }[];
  parents: { id: string; name?: string; state?: JobState }[];
  moreParents: number;
}

export interface FailureGroup {
  name: string;
  error: string;
  /** Of the latest failure. */
  message: string;
  lastAt?: number;
  count: number;
}

export interface FailuresView {
  groups: FailureGroup[];
  /** How many jobs were looked at, and how many of those are in no group that is shown. */
  counted: number;
  others: number;
  complete: boolean;
  /** How long ago the counting began. */
  age: number;
}

export interface WorkerView {
  id: string;
  host: string;
  pid: number;
  queues: string[];
  concurrency: number;
  state: 'running' | 'paused' | 'stopping';
  startedAt: number;
  seenAt: number;
  foreign: boolean;
  busy: number;
  /** Those that have run longest. */
  jobs: JobRow[];
}

export interface LockView extends LockRecord {
  /** A holder's, which say what the key's hash does not. */
  args?: Shown;
}

export interface ScheduleView {
  name: string;
  job: string;
  queue: string;
  /** A running process has it, so its next tick will fire. */
  declared: boolean;
  /** A cron expression, or an interval in words. */
  rule: string;
  timezone?: string;
  lastAt?: number;
  nextAt?: number;
}
