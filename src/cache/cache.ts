import { type Duration, toPositiveMillis } from '../base/duration.js';
import { ConfigError, messageOf } from '../base/errors.js';
import { createLogger, type Logger } from '../base/logger.js';
import { checkKeys, invalid, toCallback, toInteger } from '../base/options.js';
import { type Codec, createCodec, type Limits, type Mapper, readLimits } from '../codec/codec.js';
import { type Cipher, createCipher, type EncryptionOptions } from '../codec/encryption.js';
import type { KeyValue } from '../store/contract/index.js';
import type { Cache } from './api.js';
import { localBackend } from './backend.js';
import { BoundedMemory } from './bounded-memory.js';
import { createEncoding, type Decoder, type Encoder } from './encoding.js';
import { Entries, type Parsed } from './entries.js';
import { Faults } from './faults.js';
import { Locks } from './locks.js';
import { DEFAULT_POLICY, FETCH_KEYS, type FetchOptions, readPolicy } from './policy.js';
import { RevalidatingCache } from './revalidating-cache.js';
import { type CacheStore, isMemory, remoteBackend } from './stores.js';

export type { Cache };

/** The options of `fetch` that stand here are the defaults of every call. */
export interface CacheOptions extends FetchOptions {
  /** Where values are kept. Default: `memory:`, or in an app the app's store. */
  store?: CacheStore;
  /** Where locks are kept. Default: the store. */
  lock?: CacheStore;
  /** Caches with different ones never see each other. */
  namespace?: string;
  /** How long a call waits for the store before it goes on without. Default: 2 s. */
  storeTimeout?: Duration;
  /** The bound on `memory:`. Default: 64 MiB. */
  maxBytes?: number;
  encoder?: Encoder;
  /** Default: the encoder's own `decode`. */
  decoder?: Decoder;
  encryption?: EncryptionOptions;
  mappers?: readonly Mapper[];
  limits?: Partial<Limits>;
  logger?: Logger;
  /** Gets the errors that no caller does. By default they are logged. */
  onError?(error: unknown): void;
}

/** Supplies what the options leave out. */
export interface CacheHost {
  /** The host closes it. */
  values: KeyValue;
  namespace: string;
  codec: Codec;
  cipher?: Cipher;
  logger: Logger;
  timeout: number;
  report(error: unknown): void;
  now(): number;
}

const KEYS = [
  ...FETCH_KEYS,
  ...['store', 'lock', 'namespace', 'storeTimeout', 'maxBytes', 'encoder', 'decoder'],
  ...['encryption', 'mappers', 'limits', 'logger', 'onError'],
];
/** Short, because a caller that waits this long for the cache could have run its loader. */
const STORE_TIMEOUT = 2000;
const MAX_BYTES = 64 * 2 ** 20;

/** A cache with no app. It connects on first use. */
export function createCache(options: CacheOptions = {}): Cache {
  checkKeys(options, KEYS, 'the options of createCache');
  const logger = options.logger ?? createLogger();
  return assemble(options, 'memory:', {
    namespace: process.env.BACKSHIFT_NAMESPACE || 'backshift',
    codec: createCodec(),
    logger,
    timeout: 5000,
    report: (err) => logger.warn({ err }, `Cache: ${messageOf(err)}`),
    now: () => Date.now(),
  });
}

export function cacheFor(options: CacheOptions, host: CacheHost): Cache {
  return assemble(options, host.values, host);
}

function assemble(
  options: CacheOptions,
  defaultStore: CacheStore,
  host: Omit<CacheHost, 'values'>,
): Cache {
  const defaults = readPolicy(options, DEFAULT_POLICY, KEYS, 'the options of the cache');
  const { store = defaultStore, lock = store, namespace = host.namespace } = options;
  if (typeof namespace !== 'string' || namespace === '' || !namespace.isWellFormed()) {
    throw invalid('namespace', 'a name', namespace);
  }
  if (options.maxBytes !== undefined && !isMemory(store)) {
    throw new ConfigError("maxBytes bounds only the store 'memory:'. Drop it, or set that store.");
  }
  const now = (): number => Math.floor(host.now());
  const patience = toPositiveMillis(
    options.storeTimeout ?? Math.min(host.timeout, STORE_TIMEOUT),
    'storeTimeout',
  );
  const logger = options.logger ?? host.logger;
  const context = { namespace, timeout: Math.max(patience, host.timeout), logger, quiet: true };
  const memory = isMemory(store)
    ? new BoundedMemory<Parsed>(toInteger(options.maxBytes ?? MAX_BYTES, 'maxBytes', 1024), now)
    : undefined;
  const backend = memory ? localBackend(memory) : remoteBackend(store, 'store', context, patience);
  let lockBackend = backend;
  // Apart from the values, which would crowd a lock out.
  if (isMemory(lock)) lockBackend = localBackend(new BoundedMemory(MAX_BYTES / 4, now));
  else if (lock !== store) lockBackend = remoteBackend(lock, 'lock', context, patience);

  const { mappers, limits, encryption } = options;
  const codec =
    mappers || limits ? createCodec({ mappers, limits: readLimits(limits) }) : host.codec;
  const faults = new Faults(toCallback(options.onError, 'onError') ?? ((e) => host.report(e)));
  const prefix = `cache:${encodeURIComponent(namespace)}:`;
  const entries = new Entries({
    backend,
    memory,
    prefix,
    encoding: createEncoding(codec, options.encoder, options.decoder),
    cipher: encryption === undefined ? host.cipher : createCipher(encryption),
    now,
    report: faults.report,
  });
  const locks = new Locks(lockBackend, prefix, now);
  return new RevalidatingCache({ entries, locks, faults, defaults, now });
}
