import { afterAll, beforeAll, describe, it } from 'vitest';
import { redis } from '../../src/store/redis/index.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';
import { conforms } from './conforms.js';
import { checkAgainstMemory } from './model/against-memory.js';

describe.runIf(hasRedis())('the Redis store', () => {
  let server;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server?.stop());

  describe('conforms', () => conforms(() => redis(server.url)));

  it('does as the memory store does under random commands', async ({ expect }) => {
    expect(await checkAgainstMemory(() => redis(server.url), { runs: 25 })).toBeGreaterThan(100);
  });
});
