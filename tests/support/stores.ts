import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { test as base, describe } from 'vitest';
import { loggerOf } from '../../src/base/logger.js';
import { createApp } from '../../src/index.js';
import { memory } from '../../src/store/memory/index.js';
import { startNode } from './processes.js';
import { hasMariadb } from './servers/mariadb.js';
import { hasMysql } from './servers/mysql.js';
import { hasPostgres } from './servers/postgres.js';
import { hasRabbitmq } from './servers/rabbitmq.js';
import { hasRedis } from './servers/redis.js';
import { removeFolder, scratchFolder } from './servers/server.js';
import { sharedServer } from './servers/shared.js';

const url = async (name) => (await sharedServer(name)).url;

const STORES = {
  memory: { place: () => ({ store: memory() }) },
  sqlite: { place: (folder) => ({ store: `sqlite:${join(folder, 'jobs.db')}` }) },
  redis: { has: hasRedis, place: async () => ({ store: await url('redis') }) },
  postgres: { has: hasPostgres, place: async () => ({ store: await url('postgres') }) },
  mariadb: { has: hasMariadb, place: async () => ({ store: await url('mariadb') }) },
  mysql: { has: hasMysql, place: async () => ({ store: await url('mysql') }) },
  rabbitmq: {
    has: () => hasRabbitmq() && hasRedis(),
    place: async () => ({ store: await url('rabbitmq'), state: await url('redis') }),
  },
};

export const ALL = Object.keys(STORES);
/** Those that several processes can share. */
export const DURABLE = ALL.filter((name) => name !== 'memory');

/**
 * For tests of many processes, to keep the suite short: MariaDB shares its code with PostgreSQL, and
 * RabbitMQ's state is in Redis. Naming them in TEST_STORES brings them back.
 */
export const MAIN = process.env.TEST_STORES ? DURABLE : ['sqlite', 'redis', 'postgres'];

/**
 * A `test` on one store. Each test gets, as it asks for them:
 *
 * - `place`: the options of createApp for a fresh namespace
 * - `app`, and `newApp(options)` for more apps in that place; their log lines go to `logs`
 * - `work(options, app)`: a running worker
 * - `folder`: an empty one
 * - `start(file, args, options)`: a Node program with `place` as JSON in PLACE, and FOLDER
 *
 * All are cleaned up. In a concurrent test, take `expect` from there too.
 */
export function testOn(name) {
  return base.extend({
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
    folder: async ({}, use) => {
      const folder = scratchFolder('test');
      await use(folder);
      await removeFolder(folder);
    },
    place: async ({ folder }, use) => {
      const namespace = `t${randomBytes(6).toString('hex')}`;
      await use({ ...(await STORES[name].place(folder)), namespace });
    },
    // biome-ignore lint/correctness/noEmptyPattern: as above
    logs: ({}, use) => use([]),
    newApp: async ({ place, logs }, use) => {
      const apps = [];
      const logger = loggerOf((level, fields, message) => logs.push({ level, message, ...fields }));
      await use((options = {}) => {
        // A crowded machine can take longer than the default to make a namespace's tables.
        apps.push(createApp({ ...place, logger, storeTimeout: '30s', ...options }));
        return apps.at(-1);
      });
      await Promise.all(apps.map((app) => app.close()));
    },
    app: ({ newApp }, use) => use(newApp()),
    work: async ({ app }, use) => {
      const workers = [];
      await use((options = {}, owner = app) => {
        const worker = owner.worker(options);
        workers.push(Object.assign(worker, { running: worker.run() }));
        return worker;
      });
      await Promise.all(workers.map((worker) => worker.stop({ grace: 0 })));
    },
    start: async ({ place, folder }, use) => {
      const programs = [];
      await use((file, args, options = {}) => {
        const env = { PLACE: JSON.stringify(place), FOLDER: folder, ...options.env };
        programs.push(startNode(file, args, { cwd: folder, ...options, env }));
        return programs.at(-1);
      });
      await Promise.all(programs.map((program) => program.kill()));
    },
  });
}

/**
 * Defines the same tests on each store. `TEST_STORES=redis,sqlite` narrows a run, and only that
 * brings in `mysql`, for which MariaDB stands otherwise.
 */
export function eachStore(define, names = ALL) {
  const wanted = process.env.TEST_STORES?.split(',') ?? ALL.filter((name) => name !== 'mysql');
  for (const name of names) {
    const runs = wanted.includes(name) && (STORES[name].has?.() ?? true);
    describe.runIf(runs)(name, () => define({ name, test: testOn(name) }));
  }
}
