import { cachified, totalTtl } from '@epic-web/cachified';
import { LRUCache } from 'lru-cache';
import { sharedDriver } from '../peers.mjs';

const { Redis } = sharedDriver('ioredis');

export function openCache({ url }) {
  const redis = url.startsWith('redis:') ? new Redis(url) : undefined;
  const cache = redis ? onRedis(redis) : new LRUCache({ max: 10_000 });
  return {
    fetch: (key, getFreshValue) => cachified({ key, cache, getFreshValue, ttl: 3_600_000 }),
    valueOf: (answer) => answer,
    close: () => redis?.quit(),
  };
}

function onRedis(redis) {
  return {
    get: async (key) => JSON.parse(await redis.get(key)),
    set: (key, entry) => redis.set(key, JSON.stringify(entry), 'PX', totalTtl(entry.metadata)),
    delete: (key) => redis.del(key),
  };
}
