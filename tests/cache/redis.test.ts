import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { redis } from '../../src/store/redis/index.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';
import { describeBehaviour } from './behaviour.js';
import { never, standalone, world } from './harness.js';
import { describeOutages, describeProcesses } from './processes.js';

describe.runIf(hasRedis())('the cache on Redis', () => {
  let server;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server?.stop());

  const admin = ({ onTestFinished }) => {
    const client = new Redis(server.url);
    onTestFinished(() => client.disconnect());
    return client;
  };

  describeBehaviour(() => server.url);
  describeProcesses(() => ({ store: server.url }));

  test('bytes that are not text are a reported miss, and are replaced', async (t) => {
    const { cache, errors } = world(t, { store: server.url });
    await cache.set('garbled', 1);
    const client = admin(t);
    const [key] = await client.keys('*garbled');
    await client.set(key, Buffer.from([0xff, 0xfe, 0x00]));
    t.expect((await cache.fetch('garbled', () => 2)).data).toBe(2);
    t.expect((await cache.fetch('garbled', never)).data).toBe(2);
    t.expect(errors).toMatchObject([{ code: 'UNREADABLE_VALUE' }]);
  });

  test('a full server costs the caller nothing', async (t) => {
    const { cache, errors } = world(t, { store: server.url });
    await cache.set('before', 1);
    const client = admin(t);
    await client.config('SET', 'maxmemory', '1');
    try {
      t.expect((await cache.fetch('k', () => 2)).data).toBe(2);
      t.expect((await cache.get('before')).data).toBe(1);
    } finally {
      await client.config('SET', 'maxmemory', '0');
    }
    t.expect(errors[0].code).toBe('STORE_FULL');
  });

  test("takes a store made from the user's client, and leaves that open", async (t) => {
    const client = admin(t);
    t.expect(() => standalone(t, { store: client })).toThrow(/redis\(client\)/);
    const { cache } = world(t, { store: redis(client) });
    await cache.set('k', 1);
    t.expect((await cache.get('k')).data).toBe(1);
    await cache.close();
    t.expect(await client.ping()).toBe('PONG');
  });

  describeOutages(() => server);
});
