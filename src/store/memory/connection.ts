import { StoreError, UnsupportedError } from '../../base/errors.js';
import type { Connection, Jobs, KeyValue, Workers } from '../contract/index.js';
import { admit } from './admission.js';
import { exchange } from './exchange.js';
import { inspectionOf } from './inspection.js';
import { promote } from './promotion.js';
import { schedulesOf } from './schedules.js';
import { Space } from './space.js';
import { promised, type Steps } from './steps.js';
import { Values } from './values.js';
import { Roster } from './workers.js';

const TIDY_STEP = 1000;

/** Makes the data of one namespace, and gives a function that opens a connection to it. */
export function createNamespace(now: () => number): () => Connection {
  const space = new Space(now);
  const roster = new Roster(space);
  const kept = new Values(now);
  const inspection = inspectionOf(space, roster);
  const schedules = schedulesOf(space);

  const jobs: Steps<Jobs> = {
    add(batch, tx) {
      if (tx === undefined) return batch.map((job) => admit(space, job));
      throw new UnsupportedError('The option tx needs a SQL store, but this store is memory:.');
    },
    exchange: (request) => exchange(space, roster.get(request.worker), request),
    promote: (options) => promote(space, options),
    tidy: () => tidy(space, kept),
    queues: () => space.queues.names(),
  };

  const workers: Steps<Workers> = {
    join: (profile) => roster.join(profile),
    beat: (id, state) => roster.beat(id, state),
    leave: (id) => roster.leave(id),
    sweep: (reachableFor) => roster.sweep(reachableFor),
    list: () => roster.list(),
    order: (id, topic, text) => roster.order(id, topic, text),
  };

  const values: Steps<KeyValue> = {
    get: (keys) => keys.map((key) => kept.get(key)),
    set: (key, value, ttl) => kept.set(key, value, ttl),
    delete(keys) {
      for (const key of keys) kept.delete(key);
    },
    swap: (key, expected, next, ttl) => kept.swap(key, expected, next, ttl),
  };

  return () => {
    const subscriptions = new Set<() => void>();
    let closed = false;
    const check = (): void => {
      if (closed) throw new StoreError('STORE_CLOSED', 'The connection to memory: is closed.');
    };
    return {
      capabilities: { state: true, browse: true, transactions: false, spares: false, lanes: 1 },
      jobs: promised(jobs, check),
      workers: promised(workers, check),
      inspection: promised(inspection, check),
      schedules: promised(schedules, check),
      values: promised(values, check),
      async now() {
        check();
        return now();
      },
      listen(topic, listener) {
        if (closed) return () => {};
        const stop = space.notices.listen(topic, listener);
        subscriptions.add(stop);
        return () => {
          subscriptions.delete(stop);
          stop();
        };
      },
      async diagnose() {
        const detail =
          'Jobs are kept in this process and end with it. To keep them, use a store such as sqlite:backshift.db.';
        return [{ check: 'durability', level: 'warn', detail }];
      },
      async close() {
        closed = true;
        for (const stop of subscriptions) stop();
      },
    };
  };
}

function tidy(space: Space, values: Values): boolean {
  const now = space.now();
  for (let left = TIDY_STEP; left > 0; left--) {
    const job = space.records.expiring.due(now);
    if (job) space.erase(job);
    else if (!space.rates.tidyOne(now) && !values.tidyOne(now)) return false;
  }
  return true;
}
