import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createLogger } from '../../src/base/logger.js';
import { newId } from '../../src/jobs/id.js';
import { redis } from '../../src/store/redis/index.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';

describe.runIf(hasRedis())('the express exchange', () => {
  let server;
  let admin;
  beforeAll(async () => {
    server = await startRedis();
    admin = new Redis(server.url);
  });
  afterAll(() => admin.disconnect() ?? server.stop());

  /** An update, even for no job, sends an exchange through the full script. */
  async function play(namespace, updates, jobs, meddle) {
    await admin.config('RESETSTAT');
    const context = { namespace, timeout: 20_000, logger: createLogger(), quiet: true };
    const store = await redis(server.url).connect(context);
    const worker = { id: 'w/1', host: 'h', pid: 7, queues: ['*'], concurrency: 9, lease: 60_000 };
    await store.workers.join(worker);
    await store.jobs.add(jobs);
    const seen = [];
    let outcomes = [];
    for (let turn = 1; turn <= 5; turn++) {
      const request = {
        worker: 'w/1',
        lane: 0,
        turn,
        updates: [
          ...updates,
          ...outcomes.slice(0, 3).map(({ token }, n) => ({ token, pid: 20 + n })),
        ],
        outcomes,
        queues: ['a', 'b'],
        max: 30,
      };
      const { claims, remarks } = await store.jobs.exchange(request);
      if (turn === 2) await meddle(store, claims, request);
      outcomes = claims
        .toReversed()
        .map(({ token, id }) => ({ kind: 'complete', token, result: `"${id}"` }));
      const records = await store.inspection.get(jobs.map(({ id }) => id));
      const { queues, totals } = await store.inspection.counts();
      seen.push({
        claims: claims.map(({ id, name, queue, args, attempt, tracked }) => [
          id,
          name,
          queue,
          args,
          attempt,
          tracked,
        ]),
        remarks: remarks.map(({ kind }) => kind),
        // Moments differ between two plays, but not whether there is one.
        records: JSON.parse(
          JSON.stringify([records, queues, totals], (key, value) =>
            key.endsWith('At') ? !!value : value,
          ),
        ),
        completed: (await store.inspection.list('completed', {}, { limit: 200 })).jobs.map(
          ({ id }) => id,
        ),
      });
    }
    await store.workers.leave('w/1');
    await store.close();
    const keys = (await admin.keys(`${namespace}:*`)).map((key) => key.slice(namespace.length));
    const wasExpress = /cmdstat_ltrim/.test(await admin.info('commandstats'));
    return { seen, keys: keys.filter((key) => !key.includes('receipt')).sort(), wasExpress };
  }

  const MEDDLING = {
    nothing() {},
    'a repeat': (store, _, request) => store.jobs.exchange(request),
    'a cancel': (store, claims) => store.inspection.cancel(claims[3].id),
    'a forget': (store, claims) => store.inspection.forget(claims[3].id),
    'a pause': (store) => store.inspection.pause('b', true),
    'a priority': (store) =>
      store.jobs.add([{ id: 'urgent', name: 'n', queue: 'b', args: '[]', priority: 5, keep: 0 }]),
  };
  const cases = Object.keys(MEDDLING).flatMap((what) => [0, 60_000].map((keep) => [what, keep]));

  test.for(cases)('ends as the full one does after %s, with keep %d', async ([what, keep]) => {
    const jobs = Array.from({ length: 100 }, (_, n) => ({
      ...{ id: newId(), name: `job "${n % 3}"`, queue: n < 45 ? 'a' : 'b' },
      ...{ args: `["é${n}"]`, priority: 0, keep },
    }));
    const name = `${what.replace(' ', '')}${keep}`;
    const quick = await play(`quick${name}`, [], jobs, MEDDLING[what]);
    const full = await play(`full${name}`, [{ token: '0:none' }], jobs, MEDDLING[what]);
    expect([quick.wasExpress, full.wasExpress]).toEqual([true, false]);
    expect(quick.seen).toEqual(full.seen);
    expect(quick.keys).toEqual(full.keys);
  });
});
