import { type Duration, toPositiveMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import type { Logger } from '../base/logger.js';
import { checkKeys, invalid, toCallback, toChoice } from '../base/options.js';
import type { CacheOptions } from '../cache/cache.js';
import type { Limits, Mapper } from '../codec/codec.js';
import type { EncryptionOptions } from '../codec/encryption.js';
import type { Instantiate, JobOptions } from '../jobs/definition.js';
import { JOB_OPTIONS } from '../jobs/job-type.js';
import type { ResqueDialect, Store, StoreContext } from '../store/contract/index.js';
import { storeFromUrl } from '../store/from-url.js';

export interface AppOptions {
  /** A URL or a store object. By default `BACKSHIFT_URL`, or else `sqlite:backshift.db`. */
  store?: string | Store;
  /** The companion of a broker, for statuses, locks, schedules and the cache. */
  state?: string | Store;
  /** Apps with different ones never see each other. By default `BACKSHIFT_NAMESPACE`. */
  namespace?: string;
  /** Share the Redis with this Resque. By default `BACKSHIFT_RESQUE`. */
  resque?: ResqueDialect | false;
  /** A call to an unreachable store rejects by then: 5 s unless given. */
  storeTimeout?: Duration;
  /** Options for every job. */
  defaults?: JobOptions;
  cache?: CacheOptions;
  /** Your classes in arguments, results and events. A class with no fields is its own mapper. */
  mappers?: readonly (Mapper | (new () => object))[];
  /** Covers arguments, results and cached values. */
  encryption?: EncryptionOptions;
  /** Anything in pino's shape. By default, warnings and errors go to stderr. */
  logger?: Logger;
  instantiate?: Instantiate;
  limits?: Partial<Limits>;
}

/** The options that say where the data is, which the command line's flags may override. */
export type Place = Pick<AppOptions, 'store' | 'state' | 'namespace' | 'resque' | 'storeTimeout'>;

const KEYS = (
  'store state namespace resque storeTimeout defaults cache mappers encryption logger ' +
  'instantiate limits'
).split(' ');

export function checkOptions(options: AppOptions): void {
  checkKeys(options, KEYS, 'the options of createApp');
  checkKeys(options.defaults ?? {}, JOB_OPTIONS, 'defaults');
  toCallback(options.instantiate, 'instantiate');
  const { logger, mappers = [] } = options;
  if (!Array.isArray(mappers)) throw invalid('mappers', 'a list', mappers);
  const levels = ['debug', 'info', 'warn', 'error'] as const;
  if (logger !== undefined && !levels.every((level) => typeof logger?.[level] === 'function')) {
    throw invalid('logger', `an object with the methods ${levels.join(', ')}`, logger);
  }
}

export function locate(place: Place, logger: Logger): { store: Store; context: StoreContext } {
  const { env } = process;
  const given = place.store ?? (env.BACKSHIFT_URL || undefined);
  const store = toStore(given ?? 'sqlite:backshift.db', 'store');
  const state = place.state === undefined ? undefined : toStore(place.state, 'state');
  if (state && (!store.broker || state.broker)) {
    throw new ConfigError('`state` is a database or Redis beside a broker. Leave it out here.');
  }
  const dialect = place.resque ?? (env.BACKSHIFT_RESQUE || false);
  const resque = toChoice(dialect, ['ruby', 'php', 'node', false], 'resque') || undefined;
  if (resque && typeof given !== 'object' && !/^(redis|unix)/i.test(store.label)) {
    throw new ConfigError('`resque` needs the Redis that Resque uses. Give its URL as `store`.');
  }
  const namespace =
    place.namespace ?? (env.BACKSHIFT_NAMESPACE || (resque ? 'resque' : 'backshift'));
  const timeout = toPositiveMillis(place.storeTimeout ?? '5s', 'storeTimeout');
  if (given === undefined && env.NODE_ENV === 'production') {
    logger.warn(
      `No store was given, so jobs are kept in ${store.label}, which other machines cannot reach ` +
        'and a new container will not have. Set BACKSHIFT_URL or the `store` option.',
    );
  }
  return { store, context: { namespace: toNamespace(namespace), timeout, logger, resque, state } };
}

function toStore(given: string | Store, what: string): Store {
  if (typeof given === 'string') return storeFromUrl(given);
  if (typeof given?.connect === 'function' && typeof given.label === 'string') return given;
  const expected = "a URL, or a store such as redis(client) from 'backshift/redis'";
  throw invalid(what, expected, given);
}

function toNamespace(namespace: unknown): string {
  const fits = typeof namespace === 'string' && namespace.length > 0 && namespace.length <= 255;
  if (fits && namespace.isWellFormed()) return namespace;
  throw invalid('namespace', 'text of 1 to 255 characters', namespace);
}
