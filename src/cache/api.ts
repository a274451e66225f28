import type { FetchOptions, Lifetimes, SetOptions } from './policy.js';
import type { CacheResult } from './result.js';

/** What a loader is given. */
export interface LoadRun {
  readonly key: string;
  /** Aborts when the load passes its `timeout`, or `close` stops waiting for it. */
  readonly signal: AbortSignal;
  /** Return this value to whoever waits for it, but keep the last good one. */
  bad(): void;
  /** Lifetimes for this value, in place of the call's. */
  ttl(lifetimes: Lifetimes): void;
}

export type Loader<T> = (run: LoadRun) => T | PromiseLike<T>;

/** Counts since this cache object was made. */
export interface CacheStats {
  /** Fresh values served. */
  hits: number;
  staleHits: number;
  misses: number;
  /** Runs of a loader. */
  loads: number;
  /** Failed loads, unreadable entries and faults of the store. */
  errors: number;
}

export interface Cache {
  /** Fresh: returned. Stale: returned, and refreshed behind the caller. Missing: loaded once. */
  fetch<T>(key: string, loader: Loader<T>, options?: FetchOptions): Promise<CacheResult<T>>;
  /** Runs the loader in the background. Its value is kept only if given `fresh` or `stale`. */
  queue(key: string, loader: Loader<unknown>, options?: FetchOptions): void;
  /** Whether background work is pending or running. */
  hasWork(): boolean;
  /** Runs all that is pending, in parallel. Failures come as one `AggregateError` at the end. */
  drain(): Promise<void>;
  get<T = unknown>(key: string): Promise<CacheResult<T> | undefined>;
  getMany<T = unknown>(keys: readonly string[]): Promise<(CacheResult<T> | undefined)[]>;
  set(key: string, value: unknown, options?: SetOptions): Promise<void>;
  delete(keys: string | readonly string[]): Promise<void>;
  /** Makes the value stale now. */
  expire(key: string): Promise<void>;
  deleteByTag(tags: string | readonly string[]): Promise<void>;
  stats(): CacheStats;
  /** Drains, then closes the connections that the cache opened. */
  close(): Promise<void>;
}
