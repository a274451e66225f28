export interface JobInfo {
  id: string;
  name: string;
  queue: string;
  /** `undefined` if they cannot be read. */
  args: unknown;
  attempt: number;
}

export interface WorkerInfo {
  id: string;
  queues: readonly string[];
}

export type StopReason = 'stop' | 'restart' | 'empty' | 'maxJobs' | 'maxTime' | 'maxMemory';

interface Vetoable {
  /** Ends the job as `cancelled`, and skips the remaining listeners. */
  cancel(): void;
}

interface OfRun {
  job: JobInfo;
  worker: WorkerInfo;
}

export interface Trouble {
  error: Error;
  /** What was thrown, as it was. */
  cause: unknown;
  job?: JobInfo;
  worker?: WorkerInfo;
  /** When a listener threw: what it was given, and the listener. */
  event?: unknown;
  listener?: unknown;
}

export interface LifeCycleEvents {
  /** What is put in `headers` travels with the job, to `job.headers`. */
  beforeEnqueue: { job: JobInfo; runAt?: Date; headers: Record<string, string> } & Vetoable;
  afterEnqueue: { job: JobInfo };
  afterSchedule: { job: JobInfo; runAt: Date };
  delayedEnqueue: { job: JobInfo; worker?: WorkerInfo; runAt?: Date };
  workerStart: { worker: WorkerInfo };
  workerStop: { worker: WorkerInfo; reason: StopReason };
  beforeFork: OfRun;
  afterFork: OfRun;
  beforePerform: OfRun & Vetoable;
  afterPerform: OfRun & { result: unknown };
  completed: OfRun & { result: unknown; duration: number };
  retry: OfRun & { error: Error; runAt: Date };
  attemptFailed: OfRun & { error: Error };
  failed: OfRun & { error: Error };
  recovered: OfRun;
  error: Trouble;
}

export type LifeCycleName = keyof LifeCycleEvents;

export const LIFE_CYCLE_NAMES: readonly LifeCycleName[] = [
  'beforeEnqueue',
  'afterEnqueue',
  'afterSchedule',
  'delayedEnqueue',
  'workerStart',
  'workerStop',
  'beforeFork',
  'afterFork',
  'beforePerform',
  'afterPerform',
  'completed',
  'retry',
  'attemptFailed',
  'failed',
  'recovered',
  'error',
];
