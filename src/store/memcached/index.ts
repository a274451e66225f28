import { invalid } from '../../base/options.js';
import type { KeyValue, StoreContext } from '../contract/index.js';
import { createClient, type MemcachedClient, serverOf } from './client.js';
import { MemcachedValues } from './values.js';

/** Keeps a cache's values or locks. It cannot keep jobs. */
export interface MemcachedStore {
  readonly label: string;
  connect(context: StoreContext): Promise<{ values: KeyValue; close(): Promise<void> }>;
}

/** Takes `memcached://HOST:PORT`, or a `MemcacheClient` of one server, which it leaves open. */
export function memcached(urlOrClient: string | MemcachedClient): MemcachedStore {
  if (typeof urlOrClient === 'string') {
    const server = serverOf(urlOrClient);
    const label = `memcached://${server}`;
    return {
      label,
      async connect({ namespace, timeout }) {
        const client = await createClient(server, timeout);
        const values = new MemcachedValues(client, namespace, label);
        return { values, close: async () => client.shutdown() };
      },
    };
  }
  if (typeof urlOrClient?.gets !== 'function' || typeof urlOrClient.store !== 'function') {
    throw invalid("memcached's argument", 'a URL or a client from memcache-client', urlOrClient);
  }
  const label = 'memcached';
  return {
    label,
    connect: async ({ namespace }) => ({
      values: new MemcachedValues(urlOrClient, namespace, label),
      close: async () => {},
    }),
  };
}
