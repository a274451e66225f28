import { createHash } from 'node:crypto';
import { messageOf, StoreError } from '../../base/errors.js';
import type { KeyValue } from '../contract/index.js';
import type { MemcachedClient } from './client.js';

type Items = Record<string, { value: unknown; casUniq: string } | undefined>;

/** memcached takes 250 bytes with no space or control character. `#` marks a hashed key. */
const SAFE_KEY = /^[!"$-~]{1,250}$/;
/** A longer lifetime is read as a date. */
const LONGEST_RELATIVE = 30 * 86_400;
/** Dates are signed 32-bit numbers. */
const LAST_DATE = 2 ** 31 - 1;
const NEVER = 0;
const AT_ONCE = -1;
/** Answers that mean no, and not trouble. */
const DECLINED = new Set(['NOT_STORED', 'EXISTS', 'NOT_FOUND']);

export class MemcachedValues implements KeyValue {
  readonly #client: MemcachedClient;
  readonly #namespace: string;
  readonly #label: string;

  constructor(client: MemcachedClient, namespace: string, label: string) {
    this.#client = client;
    this.#namespace = encodeURIComponent(namespace);
    this.#label = label;
  }

  async get(keys: string[]): Promise<(string | undefined)[]> {
    if (keys.length === 0) return [];
    const names = keys.map((key) => this.#name(key));
    const items = await this.#items(names);
    return names.map((name) => items[name] && String(items[name].value));
  }

  async set(key: string, value: string, ttl: number): Promise<void> {
    await this.#write(() => this.#client.store('set', this.#name(key), value, lifetimeOf(ttl)));
  }

  async delete(keys: string[]): Promise<void> {
    await Promise.all(keys.map((key) => this.#write(() => this.#client.delete(this.#name(key)))));
  }

  async swap(key: string, expected: string | undefined, next: string | undefined, ttl: number) {
    const name = this.#name(key);
    if (expected === undefined && next !== undefined) {
      return this.#write(() => this.#client.store('add', name, next, lifetimeOf(ttl)));
    }
    for (;;) {
      const item = (await this.#items([name]))[name];
      if (!item) return expected === undefined;
      if (String(item.value) !== expected) return false;
      if (item.casUniq === '0') {
        throw new StoreError('STORE_FAILED', `${this.#label} has CAS off. Start it without -C.`);
      }
      // There is no conditional delete, but there is a conditional write that has already expired.
      const lifetime = next === undefined ? { lifetime: AT_ONCE } : lifetimeOf(ttl);
      const options = { ...lifetime, casUniq: item.casUniq };
      // A write in between may have left the same text, as a renewal does, so look again.
      if (await this.#write(() => this.#client.store('cas', name, next ?? '', options)))
        return true;
    }
  }

  #name(key: string): string {
    const name = `${this.#namespace}:${key}`;
    if (SAFE_KEY.test(name)) return name;
    return `#${createHash('sha256').update(name, 'utf16le').digest('base64url')}`;
  }

  async #items(names: string[]): Promise<Items> {
    try {
      return (await this.#client.gets(names)) as Items;
    } catch (cause) {
      throw this.#explain(cause);
    }
  }

  async #write(command: () => Promise<unknown>): Promise<boolean> {
    try {
      await command();
      return true;
    } catch (cause) {
      if (DECLINED.has(messageOf(cause))) return false;
      throw this.#explain(cause);
    }
  }

  #explain(cause: unknown): StoreError {
    const reason = messageOf(cause) || String((cause as NodeJS.ErrnoException).code);
    if (/too large|out of memory/.test(reason)) {
      const remedy = 'Cache less, or raise its item size (-I) or memory (-m).';
      const message = `${this.#label} refused a value (${reason}). ${remedy}`;
      return new StoreError('STORE_FULL', message, { cause });
    }
    if (/^(CLIENT_|SERVER_)?ERROR/.test(reason)) {
      return new StoreError('STORE_FAILED', `${this.#label} answered: ${reason}`, { cause });
    }
    const message = `Cannot reach ${this.#label} (${reason}). Check that it is running.`;
    return new StoreError('STORE_UNAVAILABLE', message, { cause });
  }
}

function lifetimeOf(ttl: number): { lifetime: number } {
  // Its clock ticks in whole seconds, so without the extra one an item could go at once.
  const seconds = Math.ceil(ttl / 1000) + 1;
  if (seconds <= LONGEST_RELATIVE) return { lifetime: seconds };
  const date = Math.ceil(Date.now() / 1000) + seconds;
  return { lifetime: date > LAST_DATE ? NEVER : date };
}
