import { hostname } from 'node:os';
import { describe } from 'vitest';
import { resque } from '../../src/resque/index.js';
import { redis } from '../../src/store/redis/index.js';
import { HOUR, joined } from '../store/redis-harness.js';
import { hasRedis } from '../support/servers/redis.js';
import { gate, until } from '../support/wait.js';
import { besideResque, capture, isShowable, record } from './harness.js';

describe.runIf(hasRedis()).concurrent('sharing a Redis with Resque', () => {
  const test = besideResque();

  test.for([
    ['ruby', 14_560, 'Locked', 'ArgumentError', { processed: 4, failed: 3 }],
    ['php', 15_895, 'Slow', 'RuntimeException', { processed: 2, failed: 1 }],
    ['node', 14_842, 'Slow', 'TypeError', { processed: 2, failed: 2 }],
  ])(
    'we see what %s has',
    async ([dialect, pid, name, error, totals], { expect, appFor, restore, keys, untilEmpty }) => {
      await restore(dialect);
      const app = appFor(dialect);
      await untilEmpty(app, { queues: ['idle'], scheduler: false, lease: '1s' });
      const [worker, ...others] = await app.workers();
      expect(others).toEqual([]);
      expect(worker).toMatchObject({
        host: 'host-a',
        pid,
        queues: ['default', 'low'],
        foreign: true,
      });
      expect(worker.jobs).toMatchObject([{ name, queue: 'default' }]);
      for (const moment of [worker.startedAt, worker.seenAt, worker.jobs[0].startedAt]) {
        expect(moment.toISOString()).toMatch(/^2026-12-21T03:1/);
      }
      expect(await app.stats()).toMatchObject({ ...totals, running: 1 });
      expect(await app.queue('waiting').size()).toBe(
        capture(dialect)['queue:waiting'].value.length,
      );

      // Ruby's second entry has been retried there already.
      const { jobs } = await app.failed.list();
      expect(jobs).toMatchObject([
        { name: 'Boom', error: { name: error, message: 'card declined' } },
      ]);
      expect(jobs[0].finishedAt.toISOString()).toMatch(/^2026-12-21T03:1/);
      expect(await app.failed.retryAll()).toBe(1);
      const [entry] = capture(dialect).failed.value;
      expect(entry).toContain(`"payload":${await keys.lindex('queue:default', -1)},`);
      await keys.rpush('failed', 'not JSON');
      expect((await app.failed.list()).jobs).toMatchObject([{ raw: 'not JSON' }]);
      await app.failed.clear();
      expect(await keys.llen('failed')).toBe(0);
    },
  );

  test('our worker shows in their keys, out of reach of their pruners', async ({
    expect,
    appFor,
    keys,
    work,
    namespace,
  }) => {
    const app = appFor('ruby');
    const { opened, open } = gate();
    const slow = app.job('Slow', { perform: () => opened });
    const bad = app.job('Bad', { perform: () => Promise.reject(new TypeError('a/b \ud83d')) });
    await slow.enqueue({ n: 1 });
    await bad.enqueue();
    const worker = work(app, { queues: ['default', '!other', 'a:b'] });
    await until(async () => (await app.failed.count()) === 1);

    const [id] = await keys.smembers('workers');
    expect(id).toMatch(/^[^:]+:[^:]+:default,a:b$/);
    expect(id.split(':')[0]).not.toBe(hostname());
    expect(await keys.exists('workers:heartbeat')).toBe(0);
    expect(JSON.parse(await keys.get(`worker:${id}`))).toEqual({
      queue: 'default',
      run_at: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/),
      payload: { id: expect.any(String), class: 'Slow', args: [{ n: 1 }] },
    });
    expect(await keys.mget(`stat:failed:${id}`, `stat:processed:${id}`)).toEqual(['1', '1']);
    const entry = await keys.lindex('failed', 0);
    expect(isShowable(entry)).toBe(true);
    expect(JSON.parse(entry)).toMatchObject({ worker: id, exception: 'TypeError' });

    open();
    await expect.poll(() => keys.exists(`worker:${id}`)).toBe(0);
    await worker.stop();
    expect(await keys.keys(`${namespace}:*${id}*`)).toEqual([]);
    expect(await keys.exists('workers')).toBe(0);
  });

  test('a sweep removes our dead worker, and never theirs', async ({
    expect,
    keys,
    restore,
    open,
    port,
  }) => {
    await restore('ruby');
    const store = await open(redis(`redis://127.0.0.1:${port}`), { resque: 'ruby' });
    await (await joined(store, { lease: 1 })).exchange({ max: 1, queues: ['ticks'] });
    expect(await keys.scard('workers')).toBe(2);
    await until(async () => (await store.workers.sweep(HOUR)).length === 1);
    expect(await keys.smembers('workers')).toEqual(capture('ruby').workers.value);
    expect(await keys.lrange('queue:ticks', 0, -1)).toEqual(capture('ruby')['queue:ticks'].value);
  });

  test('a failure that they clear or retry is so here', async ({
    expect,
    appFor,
    keys,
    untilEmpty,
    open,
    port,
  }) => {
    const app = appFor('ruby');
    const bad = app.job('Bad', { perform: () => Promise.reject(new Error('no')) });
    const [asked, , retried, kept] = await bad.enqueueMany([1, 2, 3, 4]);
    await untilEmpty(app);
    await keys.ltrim('failed', 2, -1);
    const entry = JSON.parse(await keys.lindex('failed', 0));
    await keys.lset('failed', 0, JSON.stringify({ ...entry, retried_at: entry.failed_at }));

    expect(await asked.status()).toBeUndefined();
    expect(await app.failed.retry({ id: retried.id })).toBe(0);
    expect((await app.failed.list()).jobs).toMatchObject([{ id: kept.id }]);
    const store = await open(redis(`redis://127.0.0.1:${port}`), { resque: 'ruby' });
    while (await store.jobs.tidy());
    expect(await keys.hlen('bs:failures')).toBe(1);
    expect(await app.failed.retryAll()).toBe(1);
    expect(await kept.status()).toMatchObject({ state: 'waiting' });
  });

  test("we promote their delayed jobs, unless Ruby's scheduler leads", async ({
    expect,
    keys,
    open,
    port,
    namespace,
  }) => {
    const store = await open(redis(`redis://127.0.0.1:${port}`), { resque: 'ruby' });
    const promote = () => store.jobs.promote({ limit: 2, report: false });
    const item = '{"class":"A","args":[1.0,{},9007199254740993],"queue":"q"}';
    await keys.rpush('delayed:5', item, 'not JSON', '{"class":"A","args":[]}', item);
    await keys.rpush('delayed:6.5', item);
    await keys.sadd(`timestamps:${item}`, 'delayed:5', 'delayed:4000000000');
    await keys.rpush('delayed:4000000000', item);
    await keys.zadd('delayed_queue_schedule', 5, '5', 6.5, '6.5', 7, '7', 4e9, '4000000000');

    await keys.set(`${namespace}:resque_scheduler_master_lock`, 'host:1');
    await promote();
    expect(await keys.llen('delayed:5')).toBe(4);
    await keys.del(`${namespace}:resque_scheduler_master_lock`);
    await until(async () => (await promote()).nextIn > 0);
    const payload = '{"class":"A","args":[1.0,{},9007199254740993]}';
    expect(await keys.lrange('queue:q', 0, -1)).toEqual([payload, payload, payload]);
    expect(await keys.zrange('delayed_queue_schedule', 0, '-1')).toEqual(['4000000000']);
    expect(await keys.smembers(`timestamps:${item}`)).toEqual(['delayed:4000000000']);
    expect((await keys.lrange('failed', 0, -1)).filter(isShowable)).toHaveLength(2);
  });

  test('a job that their worker took loses its status and key', async ({
    expect,
    appFor,
    keys,
    open,
    port,
  }) => {
    const options = { resqueExpiry: 30 };
    const app = appFor('ruby', { store: options });
    const store = await open(redis(`redis://127.0.0.1:${port}`, options), { resque: 'ruby' });
    const once = app.job('Once', { unique: true });
    const early = app.job('Early', { unique: { until: 'started' } });
    const [taken] = [await once.enqueue(1), await early.enqueue(1)];
    const waiting = await once.enqueue(2);
    await keys.lpop('queue:default', 2);

    expect(await taken.cancel()).toBe(false);
    expect((await early.enqueue(1)).duplicate).toBe(false);
    expect((await once.enqueue(1)).duplicate).toBe(true);
    await until(async () => !(await store.jobs.tidy()) && !(await taken.status()));
    expect((await once.enqueue(1)).duplicate).toBe(false);
    expect((await once.enqueue(2)).id).toBe(waiting.id);
  });

  test('hand-back leaves nothing in our keys', async ({ expect, appFor, keys, untilEmpty }) => {
    const app = appFor('ruby');
    const at = new Date(2_000_000_000_000);
    const flaky = () => Promise.reject(new Error('no'));
    app.job('Flaky', { perform: flaky, retry: { delay: '1h' } });
    await keys.rpush('queue:default', '{"class":"Flaky","args":[1.0]}');
    await untilEmpty(app);
    const plain = app.job('Plain', {});
    const locked = app.job('Locked', { exclusive: { key: () => 'one' } });
    await plain.enqueue('low', { priority: -1 });
    const parent = await plain.enqueue('plain');
    await locked.enqueueMany(['first', 'second', 'third']);
    await plain.enqueueMany(['high', 'also high'], { priority: 5 });
    await plain.enqueue('top', { priority: 9 });
    const delayed = await plain.enqueue('later', { at });
    await plain.enqueue('child', { after: [parent] });
    await plain.enqueue('elsewhere', { queue: 'other', at });

    expect(await resque(app).handBack('default')).toBe(9);
    const queued = (await keys.lrange('queue:default', 0, -1)).map(
      (text) => JSON.parse(text).args[0],
    );
    const order = ['top', 'high', 'also high', 'first', 'second', 'third', 'plain', 'low'];
    expect(queued).toEqual(order);
    expect(await resque(app).removeDelayed('default', 'Plain', 'later')).toBe(1);
    expect(await delayed.status()).toBeUndefined();
    const retry = '{"class":"Flaky","args":[1.0],"queue":"default"}';
    expect(await keys.smembers(`timestamps:${retry}`)).toHaveLength(1);
    expect((await app.failed.list()).jobs).toMatchObject([
      { args: 'child', error: { name: 'HandBackError' } },
    ]);
    expect((await app.stats()).queues).toMatchObject({
      default: { waiting: 8, delayed: 0, blocked: 0 },
      other: { delayed: 1 },
    });
    expect(await keys.exists('bs:locks', 'bs:levels:default', 'bs:blocked')).toBe(0);

    const successor = appFor('ruby');
    const seen = record(successor, ['Plain', 'Locked']);
    await untilEmpty(successor);
    expect(seen).toEqual(order);
  });

  test("hand-back keeps from PHP's scheduler what would crash it", async ({
    expect,
    appFor,
    keys,
  }) => {
    const app = appFor('php');
    const at = new Date(2_000_000_000_000);
    await app.job('A', {}).enqueueMany([undefined, { url: 'a/é' }, 7], { at });
    expect(await resque(app).handBack()).toBe(2);
    expect(await keys.lrange('delayed:2000000000', 0, -1)).toEqual([
      '{"class":"A","args":[[]],"queue":"default"}',
      '{"class":"A","args":[{"url":"a\\/\\u00e9"}],"queue":"default"}',
    ]);
    expect((await app.failed.list()).jobs).toMatchObject([{ args: 7 }]);
  });
});
