import type { Duration } from '../base/duration.js';
import type { Logger } from '../base/logger.js';
import type { Codec } from '../codec/codec.js';
import type { Cipher } from '../codec/encryption.js';
import type { KeyValue, Store } from '../store/contract/index.js';

export interface CacheOptions {
  store?: string | Store | KeyValue;
  lock?: string | Store | KeyValue;
  namespace?: string;
  fresh?: Duration;
  stale?: Duration;
}

export interface CacheHost {
  values: KeyValue;
  namespace: string;
  codec: Codec;
  cipher?: Cipher;
  logger: Logger;
  timeout: number;
  report(error: unknown): void;
  now(): number;
}

export interface Cache {
  stats(): { hits: number; staleHits: number; misses: number; loads: number; errors: number };
  drain(): Promise<void>;
  close(): Promise<void>;
}
