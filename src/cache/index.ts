export type { Duration } from '../base/duration.js';
export {
  BackshiftError,
  ConfigError,
  StoreError,
  TimeoutError,
  ValueError,
} from '../base/errors.js';
export type { Mapper } from '../codec/codec.js';
export type { Cipher, EncryptionOptions } from '../codec/encryption.js';
export type { KeyValue } from '../store/contract/index.js';
export type { Cache, CacheStats, Loader, LoadRun } from './api.js';
export { type CacheOptions, createCache } from './cache.js';
export type { FetchOptions, SetOptions } from './policy.js';
export type { CacheResult } from './result.js';
