import { afterAll, beforeAll, describe } from 'vitest';
import { newId } from '../../src/jobs/id.js';
import { redis } from '../../src/store/redis/index.js';
import { hasRedis, redisClient, startRedis } from '../support/servers/redis.js';
import { until } from '../support/wait.js';
import { drain, HOUR, job, jobs, joined, test } from './redis-harness.js';

// One at a time, as they change the server's settings and read its counters.
describe.runIf(hasRedis())("Redis's memory and time", () => {
  let server;
  let admin;
  beforeAll(async () => {
    server = await startRedis();
    admin = redisClient(server.port);
  });
  afterAll(() => server?.stop());

  async function commandsDuring(action) {
    await admin.config('RESETSTAT');
    await action();
    const calls = (await admin.info('commandstats')).matchAll(/calls=(\d+),usec/g);
    return [...calls].reduce((sum, [, count]) => sum + Number(count), 0);
  }

  test('at maxmemory an add is refused whole, and workers still drain', async ({
    expect,
    open,
    own,
    namespace,
  }) => {
    const store = await open(redis(server.url));
    const lock = { key: 'k', limit: 1, wait: true };
    await store.jobs.add(jobs(300, (n) => ({ lock: n % 3 ? undefined : lock })));
    await store.jobs.add([job('later', { delay: 1 }), job('doomed', { queue: 'other' })]);
    await store.values.set('lock', 'mine', HOUR);
    const keys = async () => (await admin.keys(`${namespace}:*`)).sort();
    const before = await keys();
    await own({ stop: () => admin.config('SET', 'maxmemory', '0') });
    await admin.config('SET', 'maxmemory', '1');

    const refused = [job('x', { unique: { key: 'u', until: 'finished' } }), job('y')];
    await expect(store.jobs.add(refused)).rejects.toMatchObject({ code: 'STORE_FULL' });
    expect(await keys()).toEqual(before);
    expect(await store.inspection.get(['x', 'y'])).toEqual([undefined, undefined]);

    const late = await open(redis(server.url));
    const hand = await joined(late);
    await until(async () => (await late.jobs.promote({ limit: 9, report: true })).jobs.length);
    await hand.fails('j0');
    expect(await drain(hand)).toHaveLength(300);
    expect((await late.workers.beat(hand.profile.id, 'running')).evicted).toBe(false);
    expect(await late.inspection.remove('waiting', {})).toBe(1);
    expect(await late.inspection.remove('failed', {})).toBe(1);
    expect(await late.values.swap('lock', 'mine', undefined, 0)).toBe(true);
  });

  test('a queue whose key is of another type loses no job', async ({ expect, open, namespace }) => {
    const store = await open(redis(server.url));
    await store.jobs.add([
      job('due', { delay: HOUR, args: '[1]' }),
      job('free', { queue: 'next' }),
    ]);
    await admin.set(`${namespace}:queue:q`, 'not a list');
    await expect(store.jobs.add([job('new')])).rejects.toMatchObject({ code: 'STORE_FORMAT' });
    await store.inspection.runNow({});
    const hand = await joined(store, { queues: ['q', 'next'] });
    expect(await drain(hand)).toEqual(['free']);
    await admin.del(`${namespace}:queue:q`);
    await store.inspection.runNow({});
    expect(await hand.takeAll()).toMatchObject([{ id: 'due', args: '[1]' }]);
  });

  test('an evicting policy gets one warning', async ({ expect, open, own, warnings }) => {
    await own({ stop: () => admin.config('SET', 'maxmemory-policy', 'noeviction') });
    await admin.config('SET', 'maxmemory-policy', 'allkeys-lru');
    const store = await open(redis(server.url));
    await store.jobs.add([job('a')]);
    expect(await drain(await joined(store))).toEqual(['a']);
    expect(warnings).toEqual([expect.stringContaining('allkeys-lru')]);
  });

  test('keys are back where they began once 50,000 jobs expire', async ({
    expect,
    open,
    namespace,
  }) => {
    const store = await open(redis(server.url));
    const hand = await joined(store);
    for (let round = 0; round < 50; round++) {
      const parent = newId();
      const kinds = [
        { id: parent, keep: 1000 },
        { parents: { ids: [parent], runAnyway: false } },
        { unique: { key: `u${round}`, until: 'finished', cache: { fresh: 1, stale: 1 } } },
        { lock: { key: `l${round}`, limit: 1, wait: true, timeout: HOUR } },
        { lock: { key: `l${round}`, limit: 1, wait: true } },
        { rate: { key: `r${round}`, max: 1, per: 1 } },
        { priority: round - 25 },
        { keep: 0 },
      ];
      await store.jobs.add(jobs(1000, (n) => ({ id: newId(), keep: 1, ...kinds[n] })));
    }
    expect(await drain(hand)).toHaveLength(50_000);
    await store.workers.leave(hand.profile.id);

    const left = async () => {
      while (await store.jobs.tidy());
      const keys = await admin.keys(`${namespace}:*`);
      const names = keys.map((key) => key.slice(namespace.length + 1));
      // The one receipt expires by itself.
      return names.filter((name) => !name.startsWith('bs:receipt:')).sort();
    };
    const lasting = ['bs:format', 'bs:serial', 'bs:tails', 'queues', 'stat:processed'];
    await expect.poll(left).toEqual(lasting);
    expect(await admin.hlen(`${namespace}:bs:tails`)).toBe(1);
  });

  test('a batch of plain jobs takes as few commands as one', async ({ expect, open }) => {
    const store = await open(redis(server.url));
    const hand = await joined(store);
    const cycle = (count, prefix) =>
      commandsDuring(async () => {
        await store.jobs.add(jobs(count, undefined, prefix));
        await drain(hand);
      });
    await cycle(1, 'warmings');
    expect(await cycle(100, 'hundreds')).toBe(await cycle(1, 'just one'));
  });

  test('a job is found in a long queue, also after removals', async ({ expect, open }) => {
    const store = await open(redis(server.url));
    const numbered = (n) => ({ name: n % 3 ? 'stays' : 'goes', args: `[${n}]` });
    await store.jobs.add(jobs(9000, numbered, 'numbered'));
    const find = (n) => async () =>
      expect((await store.inspection.get([`numbered${n}`]))[0].args).toBe(`[${n}]`);
    await find(1)();
    expect(await commandsDuring(find(4501))).toBeLessThan(10);
    expect(await store.inspection.remove('waiting', { name: 'goes' })).toBe(3000);
    for (const n of [1, 2, 4501, 7000, 8999])
      expect(await commandsDuring(find(n))).toBeLessThan(50);
    const survivors = jobs(9000, numbered, 'numbered').filter(({ name }) => name === 'stays');
    expect(await drain(await joined(store))).toEqual(survivors.map(({ id }) => id));
  });

  test('a failed list longer than a step is paged and retried in order', async ({
    expect,
    open,
  }) => {
    const store = await open(redis(server.url));
    const all = jobs(700, (n) => ({ name: n % 2 ? 'odd' : 'even', keep: n % 5 ? HOUR : 0 }));
    await store.jobs.add(all);
    const hand = await joined(store);
    const error = { name: 'Error', message: 'no' };
    const { claims } = await hand.exchange({ max: 700 });
    await hand.exchange({ outcomes: claims.map(({ token }) => ({ kind: 'fail', token, error })) });

    const first = await store.inspection.list('failed', {}, { limit: 301 });
    expect(await store.inspection.retry({ name: 'odd' })).toBe(350);
    const rest = await store.inspection.list('failed', {}, { limit: 999, cursor: first.cursor });
    const ids = (list, name) => list.filter((one) => one.name === name).map(({ id }) => id);
    expect(ids([...first.jobs, ...rest.jobs], 'even')).toEqual(ids(all, 'even').reverse());
    expect(await drain(hand)).toEqual(ids(all, 'odd'));
  });
});
