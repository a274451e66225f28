import { ConfigError } from '../base/errors.js';
import { toQueue } from '../jobs/names.js';
import { runScheduleNow } from '../schedule/listing.js';
import type { Inspection, JobFilter } from '../store/contract/index.js';
import { sendOrder } from '../worker/orders.js';
import { retryIds } from './browse.js';
import { type Desk, notFound, type Route } from './desk.js';
import type { Query } from './query.js';

type Move = (inspection: Inspection, filter: JobFilter) => Promise<number>;

/** Each gives how many things it changed. */
export const ACTIONS: Record<string, Route> = {
  retry: (desk, query) => move(desk, 'failed', query, (store, filter) => store.retry(filter)),

  remove(desk, query) {
    const list = query.choice('list', ['waiting', 'delayed', 'retries', 'blocked', 'failed']);
    const state = list === 'retries' ? 'delayed' : list;
    return move(desk, list, query, (store, filter) => store.remove(state, filter));
  },

  'run-now'(desk, query) {
    const list = query.choice('list', ['delayed', 'retries']);
    return move(desk, list, query, (store, filter) => store.runNow(filter));
  },

  async cancel({ link }, query) {
    const id = query.text('id');
    return Number(await link.call((store) => store.inspection.cancel(id)));
  },

  pause: (desk, query) => pause(desk, query, true),
  resume: (desk, query) => pause(desk, query, false),

  async 'drop-queue'({ link }, query) {
    const queue = query.text('queue');
    if (await link.call((store) => store.inspection.dropQueue(queue))) return 1;
    throw new ConfigError('The queue still has unfinished jobs. Let them end, or remove them.');
  },

  async 'run-schedule'({ runtime }, query) {
    const ticket = await runScheduleNow(runtime, query.text('name'));
    return Number(!ticket.duplicate);
  },

  async order({ link }, query) {
    const action = query.choice('action', ['pause', 'resume', 'stop']);
    if (await sendOrder(link, query.text('worker'), { action })) return 1;
    throw notFound('That worker is gone.');
  },
};

async function move(desk: Desk, list: string, query: Query, step: Move): Promise<number> {
  const { link, failures } = desk;
  const filter = query.filter();
  if (Object.values(filter).every((part) => part === undefined) && query.optional('all') !== '1') {
    throw new ConfigError('Name the jobs by id, name, queue or error, or say all=1.');
  }
  const strides = list === 'retries' && !filter.ids ? await retryIds(link, filter) : [filter.ids];
  let moved = 0;
  for (const ids of strides) {
    moved += await link.callInSteps((store) => step(store.inspection, { ...filter, ids }));
  }
  if (list === 'failed') failures.removed(filter);
  return moved;
}

async function pause({ link, runtime }: Desk, query: Query, paused: boolean): Promise<number> {
  const queue = toQueue(query.text('queue'), 'queue', runtime.limits);
  await link.call((store) => store.inspection.pause(queue, paused));
  return 1;
}
