import { readFileSync } from 'node:fs';
import { afterAll, beforeAll } from 'vitest';
import { loggerOf } from '../../src/base/logger.js';
import { createApp } from '../../src/index.js';
import { redis } from '../../src/store/redis/index.js';
import { test as base } from '../store/redis-harness.js';
import { redisClient, startRedis } from '../support/servers/redis.js';

/** What the real programs wrote, by key without the namespace. */
export function capture(dialect) {
  const text = readFileSync(new URL(`./captures/${dialect}.json`, import.meta.url), 'utf8');
  return Object.fromEntries(JSON.parse(text).map((entry) => [entry.key.slice(7), entry]));
}

/**
 * Starts a Redis for the file, and gives a `test` with:
 *
 * - `keys`: a client inside the test's namespace, and `restore(dialect)` to put a capture there
 * - `appFor(dialect, options)`, where `options.store` has options of the Redis store
 * - `work(app, options)`: a worker on `default`; `untilEmpty(app, options)` waits for its end
 */
export function besideResque() {
  let server;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server?.stop());

  const settings = { queues: ['default'], interval: 50 };
  return base.extend({
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
    port: ({}, use) => use(server.port),
    keys: async ({ own, namespace }, use) =>
      use(await own(redisClient(server.port, { keyPrefix: `${namespace}:` }))),
    restore: ({ keys, namespace }, use) =>
      use(async (dialect) => {
        for (const [name, { type, value }] of Object.entries(capture(dialect))) {
          const key = name.replace(/^resque:/, `${namespace}:`);
          if (type === 'string') await keys.set(key, value);
          if (type === 'list') await keys.rpush(key, ...value);
          if (type === 'set') await keys.sadd(key, ...value);
          if (type === 'hash') await keys.hset(key, value);
          if (type === 'zset') await keys.zadd(key, ...value.flatMap((x) => [x.score, x.member]));
        }
      }),
    appFor: async ({ namespace }, use) => {
      const apps = [];
      await use((resque, { store, ...options } = {}) => {
        const place = { store: redis(server.url, store), namespace, resque, storeTimeout: '30s' };
        apps.push(createApp({ ...place, logger: loggerOf(() => {}), ...options }));
        return apps.at(-1);
      });
      await Promise.all(apps.map((app) => app.close()));
    },
    work: async ({ appFor: _closedAfterwards }, use) => {
      const workers = [];
      await use((app, options = {}) => {
        workers.push(app.worker({ ...settings, ...options }));
        void workers.at(-1).run();
        return workers.at(-1);
      });
      await Promise.all(workers.map((worker) => worker.stop({ grace: 0 })));
    },
    // biome-ignore lint/correctness/noEmptyPattern: as above
    untilEmpty: ({}, use) =>
      use((app, options = {}) =>
        app.worker({ ...settings, concurrency: 1, untilEmpty: true, ...options }).run(),
      ),
  });
}

/** Defines jobs that only note their arguments, in the list that is returned. */
export function record(app, names, options = {}) {
  const seen = [];
  for (const name of names) app.job(name, { ...options, perform: (args) => void seen.push(args) });
  return seen;
}

/** The conditions under which resque-web can show a page of failures. */
export function isShowable(text) {
  const entry = JSON.parse(text);
  return (
    /^\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d UTC$/.test(entry.failed_at) &&
    Math.abs(Date.parse(entry.failed_at) - Date.now()) < 600_000 &&
    [entry.worker, entry.queue, entry.exception, entry.payload.class].every(
      (field) => typeof field === 'string',
    ) &&
    entry.error.isWellFormed() &&
    Array.isArray(entry.backtrace) &&
    Array.isArray(entry.payload.args)
  );
}
