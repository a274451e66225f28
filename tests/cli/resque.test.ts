import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { urlOfDsn } from '../../src/cli/resque/dsn.js';
import { globalFlagsOf, setVariables, workFlagsOf } from '../../src/cli/resque/variables.js';
import { parseAddress } from '../../src/store/redis/address.js';
import { readLines } from '../support/processes.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';
import { testOn } from '../support/stores.js';
import { until } from '../support/wait.js';
import { BIN, finish, MODULE, titleOf, workersOf } from './harness.js';

describe("php-resque's variables", () => {
  test.for([
    ['cache', undefined, 'redis://cache:6379/0'],
    ['cache:7000', '3', 'redis://cache:7000/3'],
    ['cache:7000/0', '3', 'redis://cache:7000/0'],
    ['tcp://bob:100%@cache/2?timeout=1', undefined, 'redis://:100%25@cache:6379/2'],
    ['redis://bob@cache', undefined, 'redis://cache:6379/0'],
    ['redis://:a+b%21@cache?password-encoding=u', undefined, 'redis://:a%20b!@cache:6379/0'],
    ['unix:///run/redis.sock', '4', 'redis+unix:///run/redis.sock?db=4'],
  ])('%s', ([dsn, database, url]) => {
    expect(urlOfDsn(dsn, database)).toBe(url);
  });

  test('any DSN leads to its own server, database and password', () => {
    const encodings = {
      '': (password) => password,
      '?password-encoding=u': encodeURIComponent,
      '?persistent=1&password-encoding=b': (password) => Buffer.from(password).toString('base64'),
    };
    const parts = fc.record({
      scheme: fc.constantFrom('redis://', 'tcp://'),
      user: fc.stringMatching(/^\w{0,5}$/),
      password: fc.oneof(
        fc.string({ minLength: 1 }),
        fc.string({ minLength: 1, unit: 'grapheme' }),
      ),
      host: fc.oneof(fc.domain(), fc.ipV4(), fc.constant('[::1]')),
      port: fc.option(fc.integer({ min: 1, max: 65_535 })),
      db: fc.option(fc.nat(99)),
      options: fc.constantFrom(...Object.keys(encodings)),
    });
    const property = fc.property(parts, ({ scheme, user, password, host, port, db, options }) => {
      const place = `${host}${port ? `:${port}` : ''}${db === null ? '' : `/${db}`}`;
      const dsn = `${scheme}${user}:${encodings[options](password)}@${place}${options}`;
      expect(parseAddress(urlOfDsn(dsn, '7'))).toMatchObject({
        endpoints: [{ host: host.replace(/[[\]]/g, ''), port: port ?? 6379 }],
        ...{ username: undefined, password, db: db ?? 7 },
      });
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
  });

  test.for(['http://:hunter2@cache', 'redis://:hunter2@', ':hunter2@cache:99999', 'hunter2/x'])(
    'refuses %s without showing it',
    (dsn) => expect(() => urlOfDsn(dsn)).toThrow(/^(?!.*hunter2)REDIS_BACKEND must be/),
  );

  test('the rest become flags', () => {
    expect(workFlagsOf(setVariables({ QUEUE: 'a, b', INTERVAL: '0', BLOCKING: '0' }))).toEqual({
      ...{ queues: ['a', 'b'], concurrency: 1, jobsPerProcess: 1, grace: 0, interval: 5000 },
    });
    expect(workFlagsOf({ QUEUE: 'a', QUEUES: 'b,*', COUNT: '3', BLOCKING: '1' })).toMatchObject({
      ...{ queues: ['*'], count: 3, interval: 100 },
    });
    expect(globalFlagsOf({ PREFIX: 'app:', VVERBOSE: '1' }, { resque: 'ruby' })).toEqual({
      ...{ namespace: 'app', verbose: true, resque: 'ruby' },
    });
    expect(() => workFlagsOf({})).toThrow('Set QUEUE');
    expect(() => workFlagsOf({ QUEUE: 'a', INTERVAL: 'soon' })).toThrow('INTERVAL');
  });
});

describe.runIf(hasRedis()).concurrent('on a Redis with a password', () => {
  let server;
  let redis;
  beforeAll(async () => {
    server = await startRedis(['--requirepass', 'hunter%2', '--maxmemory-policy', 'allkeys-lru']);
    redis = new Redis({ host: '127.0.0.1', port: server.port, password: 'hunter%2', db: 2 });
  });
  afterAll(async () => {
    redis?.disconnect();
    await server?.stop();
  });
  const test = testOn('sqlite');
  const url = () => `redis://:hunter%252@127.0.0.1:${server.port}/2`;
  const variables = (PREFIX, more) => ({
    ...{
      REDIS_BACKEND: `tcp://x:hunter%2@127.0.0.1:${server.port}`,
      REDIS_BACKEND_DB: '2',
      PREFIX,
    },
    ...more,
  });
  const payload = (name, argument) => JSON.stringify({ class: name, args: [argument] });

  test('resque runs each job in a new child, and TERM stops it at once', async ({
    expect,
    start,
    folder,
  }) => {
    const more = { QUEUE: 'mail', APP_INCLUDE: MODULE, BLOCKING: '1', PIDFILE: 'resque.pid' };
    const program = start(BIN, ['resque'], { env: variables('one:', more) });
    await redis.rpush('one:queue:mail', payload('hold', '.'), payload('hold', 'never'));
    const [first, second] = await until(() => {
      const held = readLines(join(folder, 'held.jsonl'));
      return held.length === 2 && held;
    });
    expect(new Set([program.pid, first.pid, second.pid]).size).toBe(3);
    expect(readFileSync(join(folder, 'resque.pid'), 'utf8')).toBe(`${program.pid}\n`);
    program.signal('SIGTERM');
    expect(await program.exited).toBe(0);
    expect(await redis.lrange('one:queue:mail', 0, -1)).toEqual([expect.stringContaining('never')]);
    expect(await redis.get('one:stat:processed')).toBe('1');
  });

  test("resque-scheduler promotes PHP's delayed jobs", async ({ expect, start }) => {
    await redis.rpush('two:delayed:1000', '{"class":"echo","args":[{"a":1}],"queue":"mail"}');
    await redis.zadd('two:delayed_queue_schedule', 1000, '1000');
    const program = start(BIN, ['resque-scheduler'], { env: variables('two') });
    const item = await until(() => redis.lindex('two:queue:mail', 0));
    expect(JSON.parse(item)).toMatchObject({ class: 'echo', args: [{ a: 1 }] });
    program.signal('SIGTERM');
    expect(await program.exited).toBe(0);
  });

  test("hand-back moves a delayed job into Resque's keys", async ({ expect, start, newApp }) => {
    const app = newApp({ store: url(), namespace: 'three', resque: 'ruby' });
    await app.enqueue('Mailer', { to: 7 }, { delay: '1h' });
    const flags = ['--store', url(), '--namespace', 'three', '--resque', 'ruby', '--json', '--yes'];
    const { stdout } = await finish(start(BIN, ['queues', 'hand-back', ...flags]));
    expect(JSON.parse(stdout)).toEqual({ moved: 1 });
    expect(await redis.zcard('three:delayed_queue_schedule')).toBe(1);
  });

  test('doctor finds eviction, and a wrong password', async ({ expect, start }) => {
    const doctor = (store) => finish(start(BIN, ['doctor', '--store', store]));
    const { code, stdout } = await doctor(url());
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/warn +eviction[\s\S]*warn +persistence/),
    ]);
    const denied = await doctor(url().replace('%252', '3'));
    expect([denied.code, denied.stdout]).toEqual([1, expect.stringMatching(/fail +connection/)]);
    expect(stdout + denied.stdout + denied.stderr).not.toContain('hunter');
  });

  test.runIf(process.platform === 'linux')(
    'titles say what each process does, and show no password',
    async ({ expect, start, newApp, folder }) => {
      const flags = ['--store', url(), '--namespace', 'four', '--count', '1', '--isolate', '-v'];
      const program = start(BIN, ['work', MODULE, ...flags]);
      const app = newApp({ store: url(), namespace: 'four' });
      const [worker] = await workersOf(app, 1);
      await until(() => titleOf(worker.pid) === 'backshift: worker waiting [*]');
      await app.enqueue('hold', 'never');
      const child = await until(() => readLines(join(folder, 'held.jsonl'))[0]);
      expect([program, worker, child].map(({ pid }) => titleOf(pid))).toEqual([
        'backshift: supervisor 1 worker',
        'backshift: worker running hold [*]',
        'backshift: child running hold',
      ]);
      expect(program.stdout + program.stderr).not.toContain('hunter');
    },
  );
});
