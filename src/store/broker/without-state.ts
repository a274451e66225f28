import { needsState, UnsupportedError } from '../../base/errors.js';
import type { Connection, Inspection, Jobs, NewJob, Workers } from '../contract/index.js';
import type { Broker } from './broker.js';
import { Consumer } from './consumer.js';
import { Directory } from './directory.js';
import { envelopeOf, messageFor } from './envelope.js';
import { FailedQueue } from './failed-queue.js';
import { Post } from './post.js';

type Consumers = Map<string, Consumer>;

/** The broker is all there is: it carries jobs, delays them, and keeps the failed ones. */
export function withoutState(broker: Broker): Connection {
  const consumers: Consumers = new Map();
  const directory = new Directory(broker);
  const [schedules, cache] = [refuse('A schedule'), refuse('The cache, or a retry budget,')];
  return {
    capabilities: { state: false, browse: false, transactions: false, spares: false, lanes: 1 },
    jobs: jobsOf(broker, consumers, directory),
    workers: workersOf(broker, consumers, directory),
    inspection: inspectionOf(broker, consumers, directory),
    schedules: { declare: schedules, fire: schedules, list: async () => [] },
    values: { get: cache, set: cache, delete: cache, swap: cache },
    now: async () => Date.now(),
    listen: broker.listen,
    diagnose: () => broker.carrier.diagnose(),
    close: () => broker.carrier.close(),
  };
}

function jobsOf(broker: Broker, consumers: Consumers, directory: Directory): Jobs {
  return {
    async add(jobs, tx) {
      refuseTransaction(tx);
      const post = new Post();
      const now = Date.now();
      const addresses = new Map<string, string>();
      for (const job of jobs) {
        checkIsPlain(job);
        const address = addresses.get(job.queue) ?? broker.names.jobs(job.queue);
        addresses.set(job.queue, address);
        post.add(address, messageFor(envelopeOf(job, now), now));
      }
      await post.send(broker.carrier);
      // Only now, as a queue that the broker refuses would make every count fail.
      await directory.enter(addresses.keys());
      for (const queue of addresses.keys()) broker.announce(queue);
      return jobs.map(() => ({ kind: 'added' }));
    },
    async exchange(request) {
      const consumer = consumers.get(request.worker);
      return consumer ? consumer.exchange(request) : { claims: [], remarks: [], evicted: true };
    },
    promote: async () => ({ jobs: [] }),
    tidy: async () => false,
    queues: () => directory.list(),
  };
}

/** The broker notices a dead worker by itself. Only the workers of this connection are known here. */
function workersOf(broker: Broker, consumers: Consumers, directory: Directory): Workers {
  return {
    async join(profile) {
      if (consumers.has(profile.id)) return;
      consumers.set(profile.id, new Consumer(broker, directory, profile));
    },
    async beat(id, state) {
      const consumer = consumers.get(id);
      if (consumer) Object.assign(consumer, { state, seenAt: Date.now() });
      return { evicted: !consumer, cancelled: [], orders: {} };
    },
    async leave(id) {
      const consumer = consumers.get(id);
      consumers.delete(id);
      await consumer?.leave();
    },
    sweep: async () => [],
    list: async () => [...consumers.values()].map(({ record }) => record),
    order: async () => false,
  };
}

function inspectionOf(broker: Broker, consumers: Consumers, directory: Directory): Inspection {
  const failed = new FailedQueue(broker);
  const results = refuse('A cached result');
  return {
    async list(state, filter, page) {
      if (state !== 'failed') throw needsState(`Listing ${state} jobs`);
      return failed.list(filter, page);
    },
    async remove(state, filter) {
      if (state !== 'failed') throw needsState(`Removing ${state} jobs`);
      return failed.remove(filter);
    },
    retry: (filter) => failed.retry(filter),
    async counts() {
      const held = [...consumers.values()].flatMap(({ record }) => record.jobs);
      const queues = (await directory.list()).map(async (name) => ({
        name,
        paused: false,
        waiting: (await broker.carrier.size(broker.names.jobs(name))) ?? 0,
        delayed: 0,
        blocked: 0,
        running: held.filter(({ queue }) => queue === name).length,
      }));
      const [counted, length] = await Promise.all([Promise.all(queues), failed.count()]);
      return { queues: counted, failed: length, totals: { processed: 0, failed: length } };
    },
    get: refuse("A job's status"),
    cancel: refuse('Cancelling a job'),
    forget: refuse('Forgetting a job'),
    runNow: refuse('Running a delayed job early'),
    pause: refuse('Pausing a queue'),
    dropQueue: refuse('Dropping a queue'),
    locks: refuse('A lock'),
    cached: results,
    invalidate: results,
  };
}

function checkIsPlain(job: NewJob): void {
  if (job.unique) throw needsState('`unique`');
  if (job.lock) throw needsState('`exclusive`');
  if (job.rate) throw needsState('`rateLimit`');
  if (job.parents) throw needsState('`after`');
  if (job.ownId) throw needsState('An `id` of your own');
  if (job.keep > 0) throw needsState('`keep`');
}

export function refuseTransaction(tx: unknown): void {
  if (tx === undefined) return;
  throw new UnsupportedError('A broker cannot take part in a transaction. Leave out `tx`.');
}

function refuse(feature: string): () => Promise<never> {
  return () => Promise.reject(needsState(feature));
}
