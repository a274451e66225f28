import { randomUUID } from 'node:crypto';
import { createLogger } from '../../src/base/logger.js';
import { cacheFor } from '../../src/cache/cache.js';
import { createCache } from '../../src/cache/index.js';
import { createCodec } from '../../src/codec/codec.js';
import { gate } from '../support/wait.js';

export const uniqueName = () => `t${randomUUID().slice(0, 8)}`;

/** Caches on one store and namespace, with a clock that the test moves. They close with the test. */
export function world({ onTestFinished }, options = {}) {
  const errors = [];
  let ahead = 0;
  const host = {
    namespace: uniqueName(),
    codec: createCodec(),
    logger: createLogger(),
    timeout: 30_000,
    report: (error) => errors.push(error),
    now: () => Date.now() + ahead,
  };
  const open = (more = {}) => {
    const defaults = { store: 'memory:', storeTimeout: '30s', lockTimeout: '1m' };
    const cache = cacheFor({ ...defaults, fresh: '10m', stale: '1h', ...options, ...more }, host);
    onTestFinished(() => cache.close());
    return cache;
  };
  const pass = (minutes) => {
    ahead += minutes * 60_000;
  };
  return { cache: open(), open, errors, pass };
}

/** A cache as users make it, with every default. */
export function standalone({ onTestFinished }, options = {}) {
  const errors = [];
  const cache = createCache({ onError: (error) => errors.push(error), ...options });
  onTestFinished(() => cache.close());
  return { cache, errors };
}

/** A loader that tells when it has begun, and ends when the test says so. */
export function heldLoader() {
  const [begun, ended] = [gate(), gate()];
  const loader = (run) => {
    begun.open(run);
    return ended.opened;
  };
  return { loader, begun: begun.opened, end: ended.open };
}

export const never = () => {
  throw new Error('This loader must not run.');
};

/** A user's own store, which the test can look into and damage. It ignores lifetimes. */
export function ownStore() {
  const texts = new Map();
  const reads = [];
  return {
    texts,
    reads,
    keyOf: (ending) => [...texts.keys()].find((key) => key.endsWith(ending)),
    async get(keys) {
      reads.push(keys);
      return keys.map((key) => texts.get(key));
    },
    async set(key, text) {
      texts.set(key, text);
    },
    async delete(keys) {
      for (const key of keys) texts.delete(key);
    },
    async swap(key, expected, next) {
      if (texts.get(key) !== expected) return false;
      if (next === undefined) texts.delete(key);
      else texts.set(key, next);
      return true;
    },
  };
}
