import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseAddress } from '../../src/store/redis/address.js';
import { redis } from '../../src/store/redis/index.js';
import { installed } from '../support/programs.js';
import { startProxy } from '../support/proxy.js';
import { hasRedis, redisClient, startRedis } from '../support/servers/redis.js';
import { freePort, scratchFolder } from '../support/servers/server.js';
import { until } from '../support/wait.js';
import { drain, HOUR, job, joined, test } from './redis-harness.js';

describe('a Redis URL', () => {
  it.each([
    ['redis://', { endpoints: [{ host: 'localhost', port: 6379 }], db: 0 }],
    ['redis://me:p%40ss:x@h:1/3', { username: 'me', password: 'p@ss:x', db: 3 }],
    ['redis://:p@ss@[::1]:7/', { password: 'p@ss', endpoints: [{ host: '::1', port: 7 }] }],
    ['rediss://h?servername=x&wait=2', { tls: { servername: 'x' }, wait: 2 }],
    ['unix://:pw@/run/r.sock?db=2', { name: '/run/r.sock', password: 'pw', db: 2 }],
    [
      'redis+sentinel://a,b:5/main/1?sentinelPassword=a+b',
      { name: 'main', db: 1, sentinelPassword: 'a+b', endpoints: [{ port: 26_379 }, { port: 5 }] },
    ],
  ])('%s is read', (url, expected) => {
    expect(parseAddress(url)).toMatchObject(expected);
  });

  it.each([
    ['redis://:hunter2/x@h', /Percent-encode/],
    ['redis://:hunter2%@h', /starts no escape/],
    ['redis://:hunter2@h:99999', /host or port/],
    ['redis://:hunter2@h/jobs', /number of a database/],
    ['redis://:hunter2@h?wiat=1', /Did you mean 'wait'/],
    ['redis://:hunter2@h?ca=x', /no TLS/],
    ['redis://:hunter2@a,b', /several hosts/],
    ['redis+sentinel://:hunter2@h', /name the primary/],
    ['redis+cluster://:hunter2@h/1', /only database 0/],
    ['redis+unix://:hunter2@run/r.sock', /full path/],
  ])('%s is refused', (url, cause) => {
    expect(() => redis(url)).toThrow(cause);
    expect(() => redis(url)).not.toThrow(/hunter2/);
  });

  it('gives any password back when it is encoded, and never shows it when it is not', () => {
    const property = fc.property(fc.string(), fc.string(), (before, after) => {
      const password = `${before}hunter2${after}`;
      expect(parseAddress(`redis://:${encodeURIComponent(password)}@h`).password).toBe(password);
      let shown;
      try {
        shown = redis(`redis://:${password}@h:1/0`).label;
      } catch (error) {
        expect(error.code).toBe('INVALID_CONFIG');
        shown = error.message;
      }
      expect(shown).not.toContain('hunter2');
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe.runIf(hasRedis()).concurrent('connecting to Redis', () => {
  const folder = scratchFolder('redis-files');
  const socket = join(folder, 'redis.sock');
  let server;
  let admin;
  beforeAll(async () => {
    server = await startRedis(['--unixsocket', socket]);
    admin = redisClient(server.port);
  });
  afterAll(async () => {
    admin?.disconnect();
    await server?.stop();
    rmSync(folder, { recursive: true });
  });

  async function runOne(connection) {
    await connection.jobs.add([job('one')]);
    return drain(await joined(connection));
  }

  async function hearsOfWork(connection, producer = connection) {
    const heard = [];
    connection.listen('work', (notice) => heard.push(notice.kind));
    await until(() => heard.includes('changed'));
    await producer.jobs.add([job('heard', { queue: 'other' })]);
    await until(() => heard.includes('ready'));
    return heard;
  }

  test('works over a Unix socket, in the database named', async ({
    expect,
    open,
    own,
    namespace,
  }) => {
    expect(await runOne(await open(redis(`redis+unix://${socket}?db=3`)))).toEqual(['one']);
    const third = await own(redisClient(server.port, { db: 3 }));
    expect(await third.get(`${namespace}:stat:processed`)).toBe('1');
    await expect(open(redis(`${server.url}/99`))).rejects.toThrow(/no such database/);
  });

  test.runIf(installed('openssl'))(
    'works over TLS, and checks it',
    async ({ expect, open, own }) => {
      const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
      const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test';
      const rest = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert];
      execFileSync('openssl', [...request.split(' '), ...rest], { stdio: 'ignore' });
      const port = await freePort();
      const files = ['--tls-cert-file', cert, '--tls-key-file', key, '--tls-ca-cert-file', cert];
      await own(startRedis(['--tls-port', String(port), ...files]));

      const url = `rediss://127.0.0.1:${port}`;
      const connection = await open(redis(`${url}?ca=${cert}&cert=${cert}&key=${key}`));
      expect(await runOne(connection)).toEqual(['one']);
      await hearsOfWork(connection);
      const [pem, secret] = [readFileSync(cert), readFileSync(key)];
      const inCode = redis(url, { tls: { ca: pem, cert: pem, key: secret } });
      expect(inCode.url).toBeUndefined();
      expect(await (await open(inCode)).now()).toBeGreaterThan(0);
      await expect(open(redis(url))).rejects.toThrow(/failed the TLS check/);
      await expect(open(redis(`${url}?ca=${cert}.gone`))).rejects.toThrow(/ca .* unreadable/);
    },
  );

  test('works as the ACL user of the manual', async ({ expect, open, namespace, warnings }) => {
    const rights = [
      `~${namespace}:*`,
      'resetchannels',
      `&${namespace}:*`,
      '+@all',
      '-@dangerous',
      '+info',
    ];
    await admin.acl('SETUSER', namespace, 'on', '>s3cr/et', ...rights);
    const url = (password) => `redis://${namespace}:${password}@127.0.0.1:${server.port}`;
    const connection = await open(redis(url('s3cr%2Fet')));
    expect(await runOne(connection)).toEqual(['one']);
    await hearsOfWork(connection);
    expect(warnings).toEqual([]);

    const error = await open(redis(url('hunter2'))).catch((thrown) => thrown);
    expect(error.code).toBe('STORE_DENIED');
    expect(error.message).toContain('refused the user or password');
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
    const elsewhere = open(redis(url('s3cr%2Fet')), { namespace: 'other' });
    await expect(elsewhere).rejects.toMatchObject({ code: 'STORE_DENIED' });
  });

  test('starts with one warning each where CONFIG and channels are denied', async ({
    expect,
    open,
    namespace,
    warnings,
  }) => {
    const rights = ['~*', 'resetchannels', '+@all', '-config', '-info'];
    await admin.acl('SETUSER', namespace, 'on', '>pw', ...rights);
    const store = redis(`redis://${namespace}:pw@127.0.0.1:${server.port}`);
    const connection = await open(store);
    await open(store, { quiet: true });
    expect(await runOne(connection)).toEqual(['one']);
    expect(warnings).toEqual([expect.stringContaining('denies INFO and CONFIG')]);
    connection.listen('work', () => {});
    await expect.poll(() => warnings[1]).toContain('by polling');
  });

  test('names the cause when nothing listens, or a password is needed', async ({
    expect,
    open,
    own,
  }) => {
    const proxy = await own(startProxy(server.port));
    proxy.down();
    const refused = open(redis(`redis://127.0.0.1:${proxy.port}`));
    await expect(refused).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    await expect(open(redis(`unix://${socket}.gone`))).rejects.toThrow(/ENOENT/);
    const guarded = await own(startRedis(['--requirepass', 'pw']));
    await expect(open(redis(guarded.url))).rejects.toThrow(/needs a password/);
  });

  test('refuses data of a newer format', async ({ expect, open, namespace }) => {
    const connection = await open(redis(server.url));
    const levels = async () =>
      Object.fromEntries((await connection.diagnose()).map(({ check, level }) => [check, level]));
    const usual = { connection: 'ok', format: 'ok', eviction: 'ok', persistence: 'warn' };
    expect(await levels()).toEqual(usual);
    expect(await admin.getset(`${namespace}:bs:format`, '2')).toBe('1');
    await expect(open(redis(server.url))).rejects.toMatchObject({ code: 'STORE_FORMAT' });
    expect(await levels()).toEqual({ connection: 'ok', format: 'fail' });
  });

  test("uses the user's client with its prefix, and leaves it open", async ({
    expect,
    open,
    own,
    namespace,
  }) => {
    const client = await own(redisClient(server.port, { keyPrefix: 'app:', lazyConnect: true }));
    const store = redis(client);
    expect(store.url).toBeUndefined();
    const connection = await open(store);
    expect(await runOne(connection)).toEqual(['one']);
    await hearsOfWork(connection);
    await connection.values.set('k', 'v', HOUR);
    expect(await connection.values.get(['k'])).toEqual(['v']);
    expect((await connection.jobs.queues()).sort()).toEqual(['other', 'q']);
    await connection.close();
    expect(await client.get(`${namespace}:stat:processed`)).toBe('1');
    expect(await admin.keys(`${namespace}:*`)).toEqual([]);
  });

  describe.each(['a URL', "the user's client"])('through %s', (way) => {
    async function throughProxy({ open, own }, timeout) {
      const proxy = await own(startProxy(server.port));
      const client = () => own(redisClient(proxy.port, { retryStrategy: () => 20 }));
      const store = redis(way === 'a URL' ? `redis://127.0.0.1:${proxy.port}` : await client());
      const connection = await until(() => open(store, { timeout }));
      return { proxy, connection, direct: await open(redis(server.url)) };
    }

    test('a call whose reply is lost takes effect once', async ({ expect, open, own }) => {
      const { proxy, connection, direct } = await throughProxy({ open, own }, 20_000);
      // It is sent again only after the other connection has seen its effect.
      async function twice(call, hasHappened) {
        proxy.loseReplies();
        const answer = call();
        await until(hasHappened);
        proxy.reset();
        return answer;
      }
      const [near, far] = [await joined(connection), await joined(direct)];
      const state = async (id) => (await direct.inspection.get([id]))[0]?.state;
      // A script that the server does not know yet takes two round trips.
      await direct.jobs.add([job('long1enough'), job('b', { queue: 'idle' })]);
      await direct.inspection.cancel('none');
      await direct.values.swap('none', 'x', 'y', 1);
      await far.exchange({ updates: [{ token: '0:none' }] });
      await far.exchange({});

      const untracked = () => connection.jobs.add([job('gone', { keep: 0, queue: 'quick' })]);
      const ranElsewhere = async () => {
        const [claim] = await far.takeAll(['quick']);
        if (claim) await far.complete(claim);
        return claim;
      };
      expect(await twice(untracked, ranElsewhere)).toEqual([{ kind: 'added' }]);
      await far.findsNothing(['quick']);

      const claim = () => near.exchange({ max: 5 });
      const { claims } = await twice(claim, async () => (await state('long1enough')) === 'running');
      expect(claims).toMatchObject([{ id: 'long1enough', args: '[]' }]);
      const complete = () => near.report(claims[0], { kind: 'complete' });
      expect(
        await twice(complete, async () => (await state('long1enough')) === 'completed'),
      ).toBeUndefined();
      const cancel = () => connection.inspection.cancel('b');
      expect(await twice(cancel, async () => (await state('b')) === 'cancelled')).toBe(true);
      const swap = () => connection.values.swap('k', undefined, 'v', HOUR);
      expect(await twice(swap, async () => (await direct.values.get(['k']))[0])).toBe(true);
      expect((await direct.inspection.counts()).totals.processed).toBe(2);
    });

    test('silent connections are replaced', async ({ expect, open, own }) => {
      const { proxy, connection, direct } = await throughProxy({ open, own }, 1000);
      const heard = await hearsOfWork(connection, direct);
      heard.length = 0;
      proxy.silence();
      await expect(connection.now()).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
      await until(() => connection.now());
      await until(() => heard.includes('changed'));
    });

    test('a write that was given up does not happen later', async ({ expect, open, own }) => {
      const { proxy, connection, direct } = await throughProxy({ open, own }, 1000);
      const start = await direct.now();
      proxy.silence();
      const unanswered = connection.jobs.add([job('sent')]);
      proxy.down();
      const adds = [unanswered, connection.jobs.add([job('unsent')])];
      const refusals = adds.map((add) => expect(add).rejects.toThrow(/unavailable/));
      await Promise.all(refusals);
      await until(async () => (await direct.now()) > start + 2500);
      proxy.up();
      await until(() => connection.now());
      expect(await direct.inspection.get(['sent', 'unsent'])).toEqual([undefined, undefined]);
    });

    test('close returns while the server is away', async ({ expect, open, own }) => {
      const { proxy, connection } = await throughProxy({ open, own }, 20_000);
      await hearsOfWork(connection);
      proxy.down();
      const pending = connection.now().catch((error) => error);
      await Promise.all([connection.close(), connection.close()]);
      expect(await pending).toMatchObject({ code: 'STORE_CLOSED' });
    });
  });

  test('waits out a server that has turned read-only', async ({ expect, open, own }) => {
    const demoted = await own(startRedis());
    const connection = await open(redis(demoted.url));
    const client = await own(redisClient(demoted.port));
    const guarded = await own(startProxy(server.port));
    guarded.down();
    await client.replicaof('127.0.0.1', guarded.port);
    const added = connection.jobs.add([job('late')]);
    await until(async () =>
      /errorstat_(READONLY|ERR):count=(?!1\b)/.test(await client.info('errorstats')),
    );
    await client.replicaof('NO', 'ONE');
    expect(await added).toEqual([{ kind: 'added' }]);
  });
});
