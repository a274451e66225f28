import { LRUCache } from 'lru-cache';
import { StoreError } from '../../base/errors.js';
import { Ordered } from './ordered.js';

/** In characters. Past it, the values that were used least recently make room. */
const CAPACITY = 64 * 1024 * 1024;
/** About what the bookkeeping of one value takes. */
const OVERHEAD = 256;

/** Text with a lifetime. It is bounded in size too, as a cache on its own never calls `tidy`. */
export class Values {
  readonly #expiring = new Ordered<string>();
  readonly #kept = new LRUCache<string, { value: string; until: number }>({
    maxSize: CAPACITY,
    dispose: (_kept, key) => this.#expiring.delete(key),
  });
  readonly #now: () => number;
  #serial = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  get(key: string): string | undefined {
    const kept = this.#kept.get(key);
    return kept && kept.until > this.#now() ? kept.value : undefined;
  }

  set(key: string, value: string, ttl: number): void {
    const size = key.length + value.length + OVERHEAD;
    if (size > CAPACITY) {
      throw new StoreError(
        'STORE_FULL',
        `The memory store keeps ${CAPACITY} characters of values in all, and this one has ${value.length}. Keep less, or use another store.`,
      );
    }
    const now = this.#now();
    this.tidyOne(now);
    this.#kept.set(key, { value, until: now + ttl }, { size });
    this.#expiring.set(key, [now + ttl, ++this.#serial]);
  }

  delete(key: string): void {
    this.#kept.delete(key);
  }

  swap(key: string, expected: string | undefined, next: string | undefined, ttl: number): boolean {
    if (this.get(key) !== expected) return false;
    if (next === undefined) this.delete(key);
    else this.set(key, next, ttl);
    return true;
  }

  /** Deletes one expired value. False if there is none. */
  tidyOne(now: number): boolean {
    const key = this.#expiring.due(now);
    return key !== undefined && this.#kept.delete(key);
  }
}
