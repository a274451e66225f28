import pg from 'pg';
import { expect } from 'vitest';
import { TimeoutError } from '../../src/index.js';
import { redisClient, startReplica } from '../support/servers/redis.js';
import { BLOCKS } from './manual.js';

export const NOT_RUN = {
  'README.md#backshift sh': 'npm test is this suite, and tests/examples runs what npm start does',
  'docs/stores/rabbitmq.md#rabbitmq sh': 'npm install needs the registry',
};

/** Each of these apps runs a job that prints the app's name. */
const eachRunsAJob = (...apps) => ({
  after: `for (const [name, one] of Object.entries({ ${apps} })) {
    await one.job('say', { perform: (text) => console.log(text) }).enqueue(name);
    await one.worker({ queues: ['default'], untilEmpty: true }).run();
    await one.close();
  }`,
  prints: apps,
});

/** The example leaves one job in this SQLite file. */
const leaves = (file, job) => ({
  async check({ open, folder }) {
    const { jobs } = await open({ store: `sqlite:${folder}/${file}` })
      .queue('default')
      .list();
    expect(jobs).toMatchObject([job]);
  },
});

/** Only a few cases, as tests/store runs them all on these stores. */
const conforms = (before) => ({
  before,
  flags: "--test-reporter=tap --test-name-pattern='^delivery: a (claim|retry|token)'",
  prints: /^# pass [1-9]\d*\n# fail 0$/m,
});

const RENDER = 'let renders = 0; const render = async () => "page " + ++renders;';

/**
 * What the examples take for granted, and what follows from them, by their names in `BLOCKS`.
 *
 * - `prepare(stage)` and `check(stage, output)` run in the test, before and after the example
 * - `before` and `after` are code in the example's own scope. A program exits after `after`
 * - `prints` has the lines that follow those which the example states, or is a pattern for all
 * - `logs` is a pattern for the errors that it is meant to log, and `flags` are Node's
 */
export const SETTINGS = {
  'docs/retries.md#retries ts': { logs: /The bank is busy/ },
  'docs/retries.md#which-errors-retry ts': {
    before: `import { testKit } from 'backshift/testing';
      const syncAccounts = () => Promise.reject(errors.shift() ?? new NetworkError());`,
    after: `const errors = [new NetworkError(), Object.assign(new Error(), { code: 'EBUSY' })];
      const kit = testKit(app, { now: new Date(0) });
      await app.enqueue('sync');
      for (const { at, outcome } of await kit.runFor('1h')) console.log(at / 1000, outcome);`,
    prints: ['0 retried', '30 retried', '270 failed'],
    logs: /The job failed/,
  },

  'docs/scheduling.md#schedules ts': {
    after: `import { testKit } from 'backshift/testing';
      const week = await testKit(app, { now: '2027-01-02T00:00:00Z' }).runFor('1w');
      console.log(week[0].at);`,
    prints: [...Array(5).fill('mailing customers'), '2027-01-04T08:00:00.000Z'],
  },

  'docs/events.md#life-cycle ts': {
    logs: /The job failed/,
    check: ({ read }) => expect(JSON.parse(read('failures.jsonl')).error).toContain('JSON'),
  },

  'docs/testing.md#testing-a-store-of-your-own ts': conforms(
    "import { sqlite } from 'backshift/sqlite'; const myStore = () => sqlite('jobs.db');",
  ),

  'docs/cache.md#background-work ts': {
    before: RENDER,
    after: `await new Promise((resolve) => server.once('listening', resolve));
      const get = async () => (await fetch('http://127.0.0.1:' + server.address().port)).text();
      console.log(await get());
      await cache.expire('home');
      console.log(await get());
      while ((await cache.get('home')).stale) await new Promise(setImmediate);
      console.log(await get());`,
    prints: ['page 1', 'page 1', 'page 2'],
  },
  'docs/cache.md#serverless-hosts ts': {
    before: RENDER,
    after: `async function visit() {
        const handed = [];
        const response = await handle(new Request('http://localhost'), { waitUntil: (work) => handed.push(work) });
        await Promise.all(handed);
        console.log(await response.text(), 'handed', handed.length, 'rendered', renders);
      }
      await visit();
      await cache.expire('home');
      await visit();
      await visit();`,
    prints: [
      'page 1 handed 0 rendered 1',
      'page 1 handed 1 rendered 2',
      'page 2 handed 0 rendered 2',
    ],
  },
  'docs/cache.md#stores-and-locks ts': {
    after: `const visit = () => cache.fetch('a', () => 1, { fresh: '1h' });
      console.log((await visit()).fromCache, (await visit()).fromCache, cache.stats().errors);`,
    prints: ['false true 0'],
  },
  'docs/cache.md#refreshing-with-a-job ts': {
    prepare({ open }) {
      const app = open();
      app.job('summary', { perform: ({ region }) => ({ total: region.length }), cache: '1m' });
      void app.worker().run();
    },
    prints: ['5 false'],
  },

  'docs/workers.md#workers-and-deployment ts': {
    after: `await welcome.enqueue({ to: 'Ada' });
      await app.worker({ untilEmpty: true }).run();`,
    prints: ['Welcome, Ada'],
  },
  'docs/workers.md#workers-and-deployment sh': {
    after: `backshift enqueue welcome '{"to":"Ada"}' --queue mail`,
    prints: /Welcome, Ada.*The job completed[^\n]*\n/s,
    async check({ open }, output) {
      const sample = BLOCKS.find(({ name }) => name === 'docs/workers.md#processes-and-logs json');
      const [line] = output.match(/.*The job completed.*/);
      expect(Object.keys(JSON.parse(line))).toEqual(Object.keys(JSON.parse(sample.code)));
      const worker = { queues: ['mail', '*'], concurrency: 50 };
      expect(await open().workers()).toMatchObject(Array(4).fill(worker));
    },
  },
  'docs/workers.md#systemd ini': { prints: /(worker started.*){4}/s },
  'docs/workers.md#containers dockerfile': {
    async check({ read }) {
      expect((await fetch(`http://127.0.0.1:${read('port')}/health`)).status).toBe(200);
    },
  },
  'docs/workers.md#bundling sh': {
    after: 'backshift jobs dist/jobs.mjs',
    prints: /report.*welcome/s,
  },

  'docs/command-line.md#command-line sh': { prints: /^"Report for 2026"$/m },
  'docs/command-line.md#files sh': {
    prepare: ({ write }) => write('users.jsonl', '{"to":"Ada"}\n{"to":"Grace"}\n'),
    async check({ open }) {
      // Only the module knows the job's queue.
      const { queues } = await open().stats();
      expect(queues).toMatchObject({ mail: { waiting: 2 }, default: { waiting: 2 } });
    },
  },
  'docs/command-line.md#failed-and-delayed sh': {
    async prepare({ open }) {
      const app = open();
      const report = app.job('report', {
        perform: (error) =>
          Promise.reject(error === 'late' ? new TimeoutError(error) : new Error(error)),
      });
      await report.enqueueMany(['late', 'broken']);
      await app.worker({ untilEmpty: true }).run();
      await report.enqueue('picked', { delay: '1h', id: 'ID' });
      await report.enqueue('other', { delay: '1h' });
    },
    prints:
      /TimeoutError: late.*1 failed job retried.*1 delayed job released.*1 delayed job removed/s,
  },

  'docs/dashboard.md#dashboard-metrics-and-traces sh': {
    async check(_, output) {
      const [url] = output.match(/http:\S+/);
      expect(await (await fetch(url)).text()).toContain('Backshift');
      expect((await fetch(`${url}/health`)).status).toBe(200);
    },
  },
  'docs/dashboard.md#in-your-own-server ts': {
    before: "const isAdmin = async (cookie) => cookie === 'admin';",
    after: `const server = onExpress.listen();
      await new Promise((resolve) => server.once('listening', resolve));
      for (const cookie of ['admin', 'guest']) {
        const headers = { cookie };
        const first = await fetch('http://127.0.0.1:' + server.address().port + '/jobs/', { headers });
        const second = await onHono.request('http://admin.example.com/jobs/', { headers });
        console.log(cookie, first.status, second.status);
      }`,
    prints: ['admin 200 200', 'guest 403 403'],
  },
  'docs/dashboard.md#traces ts': {
    before: `import * as sdk from '@opentelemetry/sdk-trace-node';
      const exporter = new sdk.InMemorySpanExporter();
      new sdk.NodeTracerProvider({ spanProcessors: [new sdk.BatchSpanProcessor(exporter)] }).register();`,
    after: 'for (const { name } of exporter.getFinishedSpans()) console.log(name);',
    prints: ['send default'],
  },

  'docs/resque.md#take-their-jobs ts': {
    async prepare({ servers, atEnd }) {
      const ruby = redisClient(servers.redis.port);
      atEnd(() => ruby.disconnect());
      await ruby.rpush(
        'resque:queue:invoices',
        '{"class":"Billing::Invoice","args":[{"user_id":7}]}',
      );
    },
    before: "queueMicrotask(() => app.events.on('completed', () => app.close()));",
    prints: ['7'],
  },
  'docs/resque.md#give-them-jobs ts': {
    // A worker of ours stands in for PHP's.
    prepare({ open, servers }) {
      const app = open({ store: servers.redis.url, resque: 'php' });
      app.job('App\\Jobs\\Welcome', { perform: ({ user_id }) => `welcomed ${user_id}` });
      void app.worker({ queues: ['mail'], interval: 50 }).run();
    },
    prints: ['welcomed 7'],
  },
  'docs/resque.md#going-back sh': {
    prepare: ({ open, servers }) =>
      open({ store: servers.redis.url, resque: 'ruby' }).enqueue('Invoice', 7, {
        queue: 'invoices',
        delay: '1h',
      }),
    prints: /^1 job handed back/,
  },

  'docs/stores/redis.md#redis ts': eachRunsAJob('app'),
  'docs/stores/redis.md#options-and-your-own-client ts': {
    async prepare({ servers, env, read, atEnd }) {
      env.REDIS_CA = read('ca.pem');
      atEnd((await startReplica(servers.redis)).stop);
    },
    ...eachRunsAJob('fromUrl', 'fromClient'),
  },

  'docs/stores/sql.md#connections ts': eachRunsAJob('small', 'onPostgres', 'onMysql'),
  'docs/stores/sql.md#enqueueing-in-your-transaction ts': {
    async prepare({ servers, atEnd }) {
      const pool = new pg.Pool({ connectionString: servers.postgres.url });
      await pool.query('CREATE TABLE orders (id integer)');
      atEnd(() => pool.query('DROP TABLE orders').finally(() => pool.end()));
    },
    after: `app.job('ship', {
        perform: async (args) => console.log(args, (await pool.query('SELECT id FROM orders')).rows),
      });
      await app.worker({ untilEmpty: true }).run();`,
    prints: ['{ order: 42 } [ { id: 42 } ]'],
  },

  'docs/stores/sqlite.md#sqlite ts': leaves('jobs.db', { name: 'greet', args: { name: 'Ada' } }),
  'docs/stores/sqlite.md#what-a-crash-can-lose ts': leaves('jobs.db', { name: 'charge' }),
  'docs/stores/sqlite.md#enqueueing-in-your-transaction ts': {
    before: "new Database('shop.db').exec('CREATE TABLE orders (id integer)').close();",
    after: "console.log(db.prepare('SELECT id FROM orders').all());",
    prints: ['[ { id: 42 } ]'],
    ...leaves('shop.db', { name: 'ship', args: { order: 42 } }),
  },

  'docs/stores/rabbitmq.md#rabbitmq ts': eachRunsAJob('plain', 'full'),
  'docs/stores/rabbitmq.md#options ts': eachRunsAJob('app'),

  'docs/stores/transport.md#testing-it ts': conforms(
    `import { folderTransport } from '../node_modules/backshift/examples/transport.mjs';
    const myTransport = folderTransport('queues');`,
  ),
};
