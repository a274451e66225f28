import { it } from 'vitest';
import { loggerOf } from '../../../src/base/logger.js';
import { tablesOf } from '../../../src/store/sql/engine/schema.js';
import { randomNamespace } from '../../../src/testing/conformance/trial.js';

export const HOUR = 3_600_000;

export function job(id, more = {}) {
  return { id, name: 'job', queue: 'q', args: '[]', priority: 0, keep: HOUR, ...more };
}

export const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const idsOf = (jobs) => jobs.map(({ id }) => id);
export const completing = (claims) => claims.map(({ token }) => ({ kind: 'complete', token }));

/**
 * One test's namespace on a database. `database.store()` gives a store, and `database.client()` a
 * connection of the user's own: `{ tx, query, begin, close }`.
 */
export class Rig {
  namespace = randomNamespace();
  #database;
  #closers = [];
  #workers = 0;

  constructor(database) {
    this.#database = database;
  }

  store(options) {
    return this.#database.store(options);
  }

  afterwards(close) {
    this.#closers.unshift(close);
  }

  async connect({ store = this.store(), timeout = 30_000, namespace = this.namespace } = {}) {
    const connection = await store.connect({ namespace, timeout, logger: loggerOf(() => {}) });
    this.afterwards(() => connection.close());
    return connection;
  }

  async client() {
    const client = await this.#database.client();
    this.afterwards(() => client.close());
    return client;
  }

  async worker(connection, lease = HOUR, queues = ['q'], id = `worker-${++this.#workers}`) {
    const profile = { id, host: 'host', pid: 1, queues, concurrency: 100, lease };
    await connection.workers.join(profile);
    const turns = [0, 0];
    const exchange = (outcomes, max, lane = 0) => {
      const request = { worker: id, lane, turn: ++turns[lane], updates: [], queues };
      return connection.jobs.exchange({ ...request, outcomes, max });
    };
    return { id, exchange, claim: async (max = 100) => (await exchange([], max)).claims };
  }

  /** How many rows each table has, of those that have any. */
  async rows() {
    this.counter ??= await this.client();
    const counts = {};
    for (const [name, table] of Object.entries(tablesOf(this.namespace))) {
      const [{ n }] = await this.counter.query(`SELECT COUNT(*) AS n FROM ${table.name}`);
      if (Number(n) > 0) counts[name] = Number(n);
    }
    return counts;
  }

  async close() {
    for (const close of this.#closers) await close();
  }
}

/** An `it` whose cases get a rig and their own `expect`. */
export function casesOn(makeDatabase, declare = it.concurrent) {
  return (name, run) =>
    declare(name, async ({ expect }) => {
      const rig = new Rig(makeDatabase());
      try {
        await run(rig, expect);
      } finally {
        await rig.close();
      }
    });
}
