import { ConfigError } from '../base/errors.js';
import type { KeyValue, StoreContext } from '../store/contract/index.js';
import { schemeOf, storeFromUrl } from '../store/from-url.js';
import { memcached } from '../store/memcached/index.js';
import { type Backend, type OpenValues, RemoteBackend } from './backend.js';

/** What the cache needs of a store object, such as `redis(client)` or `memcached(url)`. */
interface ValueStore {
  readonly broker?: boolean;
  connect(context: StoreContext): Promise<OpenValues>;
}

/** A URL, a store object, or a `KeyValue` of your own. */
export type CacheStore = string | ValueStore | KeyValue;

const METHODS = ['get', 'set', 'delete', 'swap'] as const;

export function isMemory(given: CacheStore | undefined): boolean {
  return typeof given === 'string' && ['memory', 'inline'].includes(schemeOf(given) ?? '');
}

/** Opens nothing yet. `what` names the option. */
export function remoteBackend(
  given: CacheStore,
  what: string,
  context: StoreContext,
  timeout: number,
): Backend {
  if (isKeyValue(given)) {
    return new RemoteBackend(async () => ({ values: given, close: async () => {} }), timeout);
  }
  const store = typeof given === 'string' ? fromUrl(given) : given;
  // A driver's own client has `connect` too, and its methods would show it.
  if (typeof store?.connect !== 'function' || 'get' in store || 'query' in store) {
    throw new ConfigError(
      `The cache's ${what} must be a URL, a store such as redis(client), or an object with the ` +
        `methods ${METHODS.join(', ')}.`,
    );
  }
  if (store.broker) {
    throw new ConfigError(
      `The cache's ${what} is a message broker, which keeps no values. Use Redis or SQL, say.`,
    );
  }
  return new RemoteBackend(async () => store.connect(context), timeout);
}

function fromUrl(url: string): ValueStore {
  return schemeOf(url) === 'memcached' ? memcached(url) : storeFromUrl(url);
}

function isKeyValue(given: CacheStore): given is KeyValue {
  return METHODS.every((method) => typeof (given as KeyValue | null)?.[method] === 'function');
}
