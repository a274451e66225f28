import { Cluster } from 'ioredis';
import { describe } from 'vitest';
import { loggerOf } from '../../src/base/logger.js';
import { createApp } from '../../src/index.js';
import { redis } from '../../src/store/redis/index.js';
import { startProxy } from '../support/proxy.js';
import {
  hasRedis,
  redisClient,
  startCluster,
  startRedis,
  startReplica,
  startSentinel,
} from '../support/servers/redis.js';
import { until } from '../support/wait.js';
import { drain, job, jobs, joined, test } from './redis-harness.js';

describe.runIf(hasRedis()).concurrent('Redis beyond one server', () => {
  test('with wait, an add needs its replicas', async ({ expect, open, own }) => {
    const primary = await own(startRedis());
    const replica = await own(startReplica(primary));
    const store = await open(redis(primary.url, { wait: 1 }));
    await store.jobs.add([job('safe')]);
    expect(await (await own(redisClient(replica.port))).keys('*:queue:q')).toHaveLength(1);

    const hasty = await open(redis(`${primary.url}?wait=1`), { timeout: 5000 });
    await replica.kill();
    await expect(hasty.jobs.add([job('unsure')])).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
    });
    expect(await drain(await joined(store))).toEqual(['safe', 'unsure']);
  });

  test('a job whose end Redis has forgotten runs again', async ({ expect, open, own }) => {
    const server = await own(startRedis());
    const store = await open(redis(server.url));
    const hand = await joined(store);
    await store.jobs.add([job('a')]);
    const [claim] = await hand.take('a');
    await (await own(redisClient(server.port))).save();
    await hand.complete(claim);
    await server.kill();
    await server.start();
    expect((await hand.exchange({ max: 1 })).evicted).toBe(true);
    expect(await drain(await joined(store))).toEqual(['a']);
  });

  test('a Sentinel failover under load loses no acknowledged job', async ({ expect, own }) => {
    const { url, primary, port } = await own(startSentinel());
    const dead = await own(startProxy(port));
    dead.down();
    const store = `${url.replace('//', `//127.0.0.1:${dead.port},`)}?wait=1`;
    const app = await own(createApp({ store, logger: loggerOf(() => {}) }));
    const [acknowledged, ran] = [new Set(), new Set()];
    const count = app.job('count', { perform: (number) => void ran.add(number) });
    const worker = app.worker({ lease: '3s', interval: 100 });
    void worker.run();

    let [next, goal] = [0, Infinity];
    const producers = Array.from({ length: 5 }, async () => {
      while (acknowledged.size < goal) {
        const number = next++;
        await count.enqueue(number).then(
          () => acknowledged.add(number),
          (error) => expect(error.code).toBe('STORE_UNAVAILABLE'),
        );
      }
    });
    await until(() => ran.size > 200);
    await primary.kill();
    // The new primary has no replica until the old one is back.
    const sentinel = await own(redisClient(port, { protocol: 2, enableReadyCheck: false }));
    const current = () => sentinel.call('sentinel', 'get-master-addr-by-name', 'main');
    await until(async () => Number((await current())[1]) !== primary.port);
    const promoted = Number((await current())[1]);
    await (await own(redisClient(promoted))).config('SET', 'repl-diskless-sync-delay', '0');
    await own(startRedis(['--replicaof', '127.0.0.1', String(promoted)]));
    goal = acknowledged.size + 200;
    await Promise.all(producers);

    await expect.poll(() => [...acknowledged].filter((number) => !ran.has(number))).toEqual([]);
    await expect.poll(() => app.stats()).toMatchObject({ waiting: 0, running: 0, failed: 0 });
  });

  test('in a cluster a namespace has one slot, and follows it', async ({ expect, open, own }) => {
    const { url, nodes } = await own(startCluster());
    const clients = await Promise.all(nodes.map(({ port }) => own(redisClient(port))));
    const lock = { key: 'k', limit: 1, wait: true };

    // These two hash to different nodes, so one of them is redirected.
    for (const [index, namespace] of ['b', 'a'].entries()) {
      const store = await open(redis(url), { namespace });
      await store.jobs.add(jobs(20, (n) => ({ lock: n % 2 ? lock : undefined })));
      expect(await drain(await joined(store))).toHaveLength(20);
      const keys = await clients[index].keys('*');
      expect(keys.filter((key) => !key.startsWith(`{${namespace}}:`))).toEqual([]);
    }
    await expect(open(redis(nodes[0].url), { namespace: '{a}' })).rejects.toThrow(/redis\+cluster/);

    const store = await open(redis(url), { namespace: 'b' });
    await store.jobs.add([job('before')]);
    const [from, to] = clients;
    const [slot, fromId, toId] = await Promise.all([
      from.cluster('KEYSLOT', 'b'),
      from.cluster('MYID'),
      to.cluster('MYID'),
    ]);
    await to.cluster('SETSLOT', slot, 'IMPORTING', fromId);
    await from.cluster('SETSLOT', slot, 'MIGRATING', toId);
    const during = store.jobs.add([job('during')]);
    const keys = await from.cluster('GETKEYSINSLOT', slot, 1000);
    await from.migrate('127.0.0.1', nodes[1].port, '', 0, 20_000, 'KEYS', ...keys);
    for (const client of [to, from]) await client.cluster('SETSLOT', slot, 'NODE', toId);
    await during;

    const client = await own(new Cluster([{ host: '127.0.0.1', port: nodes[0].port }]));
    const borrowed = await open(redis(client), { namespace: 'b' });
    expect(await drain(await joined(borrowed))).toEqual(['before', 'during']);
    const heard = [];
    borrowed.listen('work', ({ kind }) => heard.push(kind));
    await until(() => heard.includes('changed'));
    await store.jobs.add([job('after')]);
    await expect.poll(() => heard).toContain('ready');
  });
});
