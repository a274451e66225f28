import type { JobHost } from '../jobs/host.js';
import type { WorkerState } from '../store/contract/index.js';

export interface StateCounts {
  waiting: number;
  delayed: number;
  blocked: number;
  running: number;
}

export interface QueueStats extends StateCounts {
  paused: boolean;
  /** When the job that is next to run was due. */
  oldestAt?: Date;
}

/** The four states are summed over all queues. */
export interface Stats extends StateCounts {
  queues: Record<string, QueueStats>;
  /** Since the beginning: jobs that completed or failed for good. */
  processed: number;
  /** Since the beginning: jobs that failed for good. `app.failed.count()` has those still listed. */
  failed: number;
}

export interface WorkerStatus {
  id: string;
  host: string;
  pid: number;
  queues: string[];
  concurrency: number;
  state: WorkerState;
  startedAt: Date;
  seenAt: Date;
  /** A worker of Ruby, PHP or Node Resque. */
  foreign: boolean;
  jobs: { id: string; name: string; queue: string; attempt: number; startedAt?: Date }[];
}

export async function readStats({ link }: JobHost): Promise<Stats> {
  const { queues, totals } = await link.call((store) => store.inspection.counts());
  const sum = (state: keyof StateCounts): number =>
    queues.reduce((total, queue) => total + queue[state], 0);
  const entries = queues.map(({ name, oldestAt, ...counts }): [string, QueueStats] => [
    name,
    oldestAt === undefined ? counts : { ...counts, oldestAt: new Date(oldestAt) },
  ]);
  return {
    queues: Object.fromEntries(entries),
    waiting: sum('waiting'),
    delayed: sum('delayed'),
    blocked: sum('blocked'),
    running: sum('running'),
    ...totals,
  };
}

/** Leaves out a worker whose lease has run out, even if nobody is left to sweep it. */
export async function readWorkers({ link }: JobHost): Promise<WorkerStatus[]> {
  const [now, workers] = await link.call((store) =>
    Promise.all([store.now(), store.workers.list()]),
  );
  return workers
    .filter(({ foreign, seenAt, lease }) => foreign || seenAt + lease >= now)
    .map(({ lease: _, ...worker }) => ({
      ...worker,
      startedAt: new Date(worker.startedAt),
      seenAt: new Date(worker.seenAt),
      foreign: worker.foreign ?? false,
      jobs: worker.jobs.map(({ id, name, queue, attempt, startedAt }) => ({
        ...{ id, name, queue, attempt },
        startedAt: startedAt === undefined ? undefined : new Date(startedAt),
      })),
    }));
}
