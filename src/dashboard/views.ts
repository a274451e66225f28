import { formatDuration } from '../base/duration.js';
import { listSchedules } from '../schedule/listing.js';
import type { JobRecord, WorkerRecord } from '../store/contract/index.js';
import { SPANS } from '../worker/history/chronicle.js';
import { QueuePicker } from '../worker/queue-picker.js';
import { browse } from './browse.js';
import { type Desk, notFound, type Route, requireState } from './desk.js';
import { toDetail, toRow } from './job-rows.js';
import type { Query } from './query.js';
import type {
  JobDetail,
  JobsView,
  LockView,
  ScheduleView,
  Series,
  Summary,
  WorkerView,
} from './shapes.js';

const STATES = [
  ...['waiting', 'running', 'delayed', 'blocked'],
  ...['completed', 'failed', 'cancelled'],
] as const;
const MOST_PARENTS = 50;
const MOST_JOBS_A_WORKER = 10;
const ANY_ORDER = { order: 'strict', weights: new Map<string, number>() } as const;

export const VIEWS: Record<string, Route> = {
  summary,
  history,
  jobs,
  job,
  workers,
  locks,
  schedules,
  failures: (desk) => desk.failures.read(),
};

async function summary({ link, observer, readOnly }: Desk): Promise<Summary> {
  const { now, counts, workers } = await observer.census.read();
  const working = workers?.filter(({ state }) => state === 'running');
  const takers = working && takersOf(working);
  return {
    ...counts,
    hasState: link.hasState,
    ...{ now, readOnly, store: link.store.label, namespace: link.context.namespace },
    queues: counts.queues.map((queue) => ({ ...queue, workers: takers?.(queue.name) })),
    workers: workers && {
      count: workers.length,
      slots: workers.reduce((sum, { concurrency }) => sum + concurrency, 0),
    },
  };
}

/** How many workers serve a queue. A fleet has few kinds, and each kind's globs are read once. */
function takersOf(workers: WorkerRecord[]): (queue: string) => number {
  const kinds = new Map<string, { picker: QueuePicker; count: number }>();
  for (const { queues } of workers) {
    const key = JSON.stringify(queues);
    const kind = kinds.get(key) ?? { picker: new QueuePicker({ queues, ...ANY_ORDER }), count: 0 };
    kind.count++;
    kinds.set(key, kind);
  }
  return (queue) =>
    [...kinds.values()].reduce(
      (sum, kind) => sum + (kind.picker.serves(queue) ? kind.count : 0),
      0,
    );
}

async function history(desk: Desk, query: Query): Promise<Series> {
  requireState(desk, 'history');
  const span = query.choice('span', ['hour', 'day']);
  const { census, chronicle } = desk.observer;
  const [{ now }, saved] = await Promise.all([census.read(), chronicle.read()]);
  const { step, slots } = SPANS[span];
  const first = Math.floor(now / step) - slots + 1;
  const points = new Map(saved[span].map((point) => [point[0], point]));
  const column = (index: number): number[] =>
    Array.from({ length: slots }, (_, slot) => points.get(first + slot)?.[index] ?? 0);
  return { from: first * step, step, completed: column(1), failed: column(2), retried: column(3) };
}

async function jobs({ link }: Desk, query: Query): Promise<JobsView> {
  const list = query.choice('list', [...STATES, 'retries']);
  const request = { limit: query.limit(), cursor: query.optional('cursor') };
  const page = await browse(link, list, query.filter(), request);
  return { jobs: page.jobs.map((record) => toRow(record)), cursor: page.cursor };
}

async function job(desk: Desk, query: Query): Promise<JobDetail> {
  const { link } = desk;
  const id = query.text('id');
  const get = async (ids: string[]) =>
    link.hasState && ids.length > 0 ? link.call((store) => store.inspection.get(ids)) : [];
  const [tracked] = await get([id]);
  const record = tracked ?? (await findUntracked(desk, id, query));
  if (!record) throw notFound('No job has this id. It may have expired, or was removed.');
  const { parents = [] } = record;
  const shown = parents.slice(0, MOST_PARENTS);
  const known = await get(shown);
  return {
    ...toDetail(record),
    tracked: tracked !== undefined,
    parents: shown.map((id, at) => ({ id, name: known[at]?.name, state: known[at]?.state })),
    moreParents: parents.length - shown.length,
  };
}

/** Only a list knows an untracked job, so a link says in which it was seen. */
async function findUntracked(desk: Desk, id: string, query: Query): Promise<JobRecord | undefined> {
  const state = query.optional('state') === undefined ? 'failed' : query.choice('state', STATES);
  const filter = { ids: [id], queue: query.optional('queue') };
  return (await browse(desk.link, state, filter, { limit: 1 })).jobs[0];
}

async function workers(desk: Desk): Promise<WorkerView[]> {
  requireState(desk, 'list of workers');
  const { workers = [] } = await desk.observer.census.read();
  return workers
    .toSorted((a, b) => a.startedAt - b.startedAt || a.id.localeCompare(b.id))
    .map(({ lease: _, foreign = false, jobs, ...worker }) => ({
      ...worker,
      foreign,
      busy: jobs.length,
      jobs: jobs
        .toSorted((a, b) => (a.startedAt ?? 0) - (b.startedAt ?? 0))
        .slice(0, MOST_JOBS_A_WORKER)
        .map((record) => toRow(record)),
    }));
}

async function locks(desk: Desk, query: Query): Promise<LockView[]> {
  requireState(desk, 'locks');
  const limit = query.limit();
  const held = await desk.link.call((store) => store.inspection.locks({ limit }));
  const ids = held.map(({ holders }) => holders[0]?.id ?? '');
  const holders = await desk.link.call((store) => store.inspection.get(ids));
  return held
    .map((lock, at) => ({ ...lock, args: holders[at] && toRow(holders[at]).args }))
    .sort((a, b) => b.waiting - a.waiting || a.key.localeCompare(b.key));
}

async function schedules(desk: Desk): Promise<ScheduleView[]> {
  requireState(desk, 'schedules');
  return (await listSchedules(desk.runtime)).map((schedule) => {
    const { name, job, queue, declared, cron, every = 0, timezone } = schedule;
    return {
      ...{ name, job, queue, declared },
      rule: cron ?? `every ${formatDuration(every)}`,
      timezone: cron === undefined ? undefined : timezone,
      lastAt: schedule.lastTick?.getTime(),
      nextAt: schedule.next?.getTime(),
    };
  });
}
