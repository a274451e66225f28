import { MemcacheClient } from 'memcache-client';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { memcached } from '../../src/store/memcached/index.js';
import { hasMemcached, startMemcached } from '../support/servers/memcached.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';
import { until } from '../support/wait.js';
import { describeBehaviour } from './behaviour.js';
import { heldLoader, never, uniqueName, world } from './harness.js';
import { describeOutages, describeProcesses } from './processes.js';

test.each([
  'memcached://user:hunter2@localhost',
  'memcached://a:1,b:2',
  'memcached://localhost?password=hunter2',
  'memcached://',
])('the URL %s is refused, and not shown', (url) => {
  expect(() => memcached(url)).toThrow(/memcached URL/);
  expect(() => memcached(url)).not.toThrow(/hunter2/);
});

describe.runIf(hasMemcached())('the cache on memcached', () => {
  let server;
  beforeAll(async () => {
    server = await startMemcached();
  });
  afterAll(() => server?.stop());

  describeBehaviour(() => server.url);
  describeProcesses(() => ({ store: server.url }));

  test('swap compares, deletes, and lets one of many win; values expire', async (t) => {
    const context = { namespace: uniqueName(), timeout: 30_000 };
    const { values, close } = await memcached(server.url).connect(context);
    t.onTestFinished(close);
    await values.set('brief', 'x', 1);
    const swap = (expected, next) => values.swap('k', expected, next, 60_000);
    expect([await swap(undefined, undefined), await swap('a', 'b')]).toEqual([true, false]);
    expect([await swap(undefined, ''), await swap(undefined, 'b')]).toEqual([true, false]);
    const race = await Promise.all(['a', 'b', 'c'].map((next) => swap('', next)));
    expect(race).toEqual([true, false, false]);
    expect([await swap('b', undefined), await swap('a', undefined)]).toEqual([false, true]);
    expect(await values.get(['k'])).toEqual([undefined]);
    expect(await swap(undefined, 'again')).toBe(true);
    await until(async () => (await values.get(['brief']))[0] === undefined);
  });

  test('a value that is too large is returned and reported, and set refuses it', async (t) => {
    const { cache, errors } = world(t, { store: server.url });
    const large = 'x'.repeat(2 ** 21);
    expect((await cache.fetch('k', () => large)).data).toHaveLength(large.length);
    expect(errors).toMatchObject([{ code: 'STORE_FULL' }]);
    await expect(cache.set('k', large)).rejects.toThrow(/item size/);
    await cache.fetch('k', () => 'small');
    expect((await cache.get('k')).data).toBe('small');
  });

  test("takes the user's client, and keeps namespaces apart", async (t) => {
    const client = new MemcacheClient({ server: `127.0.0.1:${server.port}` });
    t.onTestFinished(() => client.shutdown());
    const { cache, open } = world(t, { store: memcached(client) });
    await cache.set('k', 1);
    expect((await open({ store: server.url }).get('k')).data).toBe(1);
    expect(await open({ namespace: 'other' }).get('k')).toBeUndefined();
  });

  test.runIf(hasRedis())('keeps its locks in Redis if asked', async (t) => {
    const redis = await startRedis();
    t.onTestFinished(() => redis.stop());
    const { cache, open } = world(t, { store: server.url, lock: redis.url });
    const { loader, begun, end } = heldLoader();
    const first = cache.fetch('k', loader);
    await begun;
    await expect(open().fetch('k', never, { timeout: 200 })).rejects.toThrow(/did not load/);
    end(1);
    await first;
    expect((await open({ lock: server.url }).get('k')).data).toBe(1);

    await redis.kill();
    expect((await open().fetch('next', () => 2)).data).toBe(2);
    expect((await cache.get('next')).data).toBe(2);
  });

  describeOutages(() => server);
});
