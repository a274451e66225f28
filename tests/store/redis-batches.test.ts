// The scripts that move jobs without decoding them must not show in what becomes of the jobs.
import { Redis } from 'ioredis';
import { beforeAll, describe, expect } from 'vitest';
import { newId } from '../../src/jobs/id.js';
import { memory } from '../../src/store/memory/index.js';
import { redis } from '../../src/store/redis/index.js';
import { hasRedis } from '../support/servers/redis.js';
import { sharedServer } from '../support/servers/shared.js';
import { job, joined, test } from './redis-harness.js';

describe.runIf(hasRedis())('batches on Redis', () => {
  let url;
  beforeAll(async () => {
    ({ url } = await sharedServer('redis'));
  });

  test.for([
    ['the memory store', () => memory()],
    ['Redis', () => redis(url)],
  ])('a freed lock goes to all in line who fit, in %s', async ([, source], { open }) => {
    const store = await open(source());
    const limits = { a: 1, b: 1, c: 2 };
    for (const [id, limit] of Object.entries(limits)) {
      await store.jobs.add([job(id, { lock: { key: 'k', limit, wait: true } })]);
    }
    const hand = await joined(store);
    await hand.completes('a');
    expect((await hand.takeAll()).map(({ id }) => id)).toEqual(['b', 'c']);
  });

  test('a copy of a waiting payload is a job of its own', async ({ open, own, namespace }) => {
    const store = await open(redis(url));
    const admin = await own(new Redis(url));
    await store.jobs.add([job(newId()), job(newId())]);
    const list = `${namespace}:queue:q`;
    await admin.rpush(list, await admin.lindex(list, 0));
    const hand = await joined(store);
    const claims = await hand.takeAll();
    expect(new Set(claims.map(({ token }) => token)).size).toBe(3);
    for (const claim of claims) await hand.complete(claim);
    expect((await store.inspection.counts()).queues).toMatchObject([{ waiting: 0, running: 0 }]);
  });
});
