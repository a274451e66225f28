import { LRUCache } from 'lru-cache';
import { StoreError } from '../base/errors.js';
import type { KeyValue } from '../store/contract/index.js';

export interface Slot<Memo> {
  readonly text: string;
  readonly until: number;
  /** What a reader made of the text, kept until the text changes. */
  memo: Memo | undefined;
}

/** Roughly what the heap holds for a slot, and for a character of it with its decoded form. */
const SLOT_BYTES = 400;
const CHARACTER_BYTES = 3;

/** Values in this process. Past `maxBytes`, the least recently used go. */
export class BoundedMemory<Memo = unknown> implements KeyValue {
  readonly #slots: LRUCache<string, Slot<Memo>>;
  readonly #now: () => number;

  constructor(maxBytes: number, now: () => number) {
    this.#slots = new LRUCache({ maxSize: maxBytes });
    this.#now = now;
  }

  slot(key: string, now: number): Slot<Memo> | undefined {
    const slot = this.#slots.get(key);
    if (slot === undefined || now < slot.until) return slot;
    this.#slots.delete(key);
    return undefined;
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    const now = this.#now();
    return keys.map((key) => this.slot(key, now)?.text);
  }

  async set(key: string, text: string, ttl: number): Promise<void> {
    this.#put(key, text, ttl);
  }

  async delete(keys: string[]): Promise<void> {
    for (const key of keys) this.#slots.delete(key);
  }

  async swap(key: string, expected: string | undefined, next: string | undefined, ttl: number) {
    if (this.slot(key, this.#now())?.text !== expected) return false;
    if (next === undefined) this.#slots.delete(key);
    else this.#put(key, next, ttl);
    return true;
  }

  #put(key: string, text: string, ttl: number): void {
    const size = SLOT_BYTES + CHARACTER_BYTES * (key.length + text.length);
    if (size > this.#slots.maxSize) {
      throw new StoreError(
        'STORE_FULL',
        `A value that takes about ${size} bytes does not fit in the cache. Raise maxBytes.`,
      );
    }
    this.#slots.set(key, { text, until: this.#now() + ttl, memo: undefined }, { size });
  }
}
