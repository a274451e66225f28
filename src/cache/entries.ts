import { messageOf, ValueError } from '../base/errors.js';
import { show } from '../base/options.js';
import { printable } from '../base/printable.js';
import type { Cipher } from '../codec/encryption.js';
import type { Backend } from './backend.js';
import type { BoundedMemory } from './bounded-memory.js';
import { copyPlain, type Encoding, isPlain } from './encoding.js';
import {
  addressOf,
  type Entry,
  formatEntry,
  parseEntry,
  type TagStamp,
  tokenSource,
} from './entry.js';
import type { Policy } from './policy.js';
import { hasToken, Tags } from './tags.js';

/** A sound entry, and a copy of its value that belongs to the reader. */
export interface Hit {
  entry: Entry;
  data: unknown;
}

/** What is under a key. There may be text and no hit: a reservation, or an entry that is void. */
export interface Reading {
  text: string | undefined;
  hit?: Hit;
  damaged?: boolean;
}

/** A parsed entry in memory and, if its value is plain, an original to make copies of. */
export interface Parsed {
  entry: Entry;
  original: unknown;
}

export interface EntriesParts {
  backend: Backend;
  /** What lies behind `backend`, when that is this process's memory. */
  memory: BoundedMemory<Parsed> | undefined;
  prefix: string;
  encoding: Encoding;
  cipher: Cipher | undefined;
  now(): number;
  report(error: unknown): void;
}

/** Starts the text that holds a missing key's place while it loads. */
const RESERVED = '0';
const EXPIRE_TRIES = 5;

/** Reads and writes entries. It knows nothing of loaders or locks. */
export class Entries {
  readonly backend: Backend;
  readonly tags: Tags;
  readonly encoding: Encoding;
  readonly inMemory: boolean;
  readonly #parts: EntriesParts;
  readonly #prefix: string;
  readonly #token = tokenSource();
  #lastDamaged: string | undefined;

  constructor(parts: EntriesParts) {
    this.backend = parts.backend;
    this.tags = new Tags(parts.backend, parts.prefix, parts.now);
    this.encoding = parts.encoding;
    this.inMemory = parts.memory !== undefined;
    this.#parts = parts;
    this.#prefix = `${parts.prefix}v`;
  }

  address(key: string): string {
    // Memory is not shared, so a key can stand for itself unless it looks like one of ours. That saves
    // building and hashing a new string on every hit.
    if (this.inMemory && !key.startsWith(this.#parts.prefix)) return key;
    return addressOf(this.#prefix, key);
  }

  /** The hit path in memory: no promise, and an entry is parsed only once. */
  peek(key: string, now: number): Hit | undefined {
    const { memory, cipher } = this.#parts;
    const address = this.address(key);
    const slot = memory?.slot(address, now);
    if (slot === undefined || slot.text[0] === RESERVED) return undefined;
    try {
      if (slot.memo === undefined) {
        const entry = parseEntry(slot.text, address, cipher);
        const original = isPlain(entry.body) ? this.encoding.decode(entry.body) : undefined;
        slot.memo = { entry, original };
      }
      const { entry, original } = slot.memo;
      for (const [tag, token] of entry.tags) {
        if (!hasToken(memory?.slot(this.tags.address(tag), now)?.text, token)) return undefined;
      }
      const data = original === undefined ? this.encoding.decode(entry.body) : copyPlain(original);
      return { entry, data };
    } catch (cause) {
      this.#reportDamage(key, slot.text, cause);
      return undefined;
    }
  }

  /** Rejects only if the store fails. An entry that cannot be read is reported, and is a miss. */
  async read(key: string): Promise<Reading> {
    const address = this.address(key);
    const text = await this.backend.read(address);
    if (text === undefined || text[0] === RESERVED) return { text };
    let hit: Hit;
    try {
      const entry = parseEntry(text, address, this.#parts.cipher);
      hit = { entry, data: this.encoding.decode(entry.body) };
    } catch (cause) {
      this.#reportDamage(key, text, cause);
      return { text, damaged: true };
    }
    const { tags } = hit.entry;
    return tags.length === 0 || (await this.tags.stand(tags)) ? { text, hit } : { text };
  }

  reservation(): string {
    return RESERVED + this.#token();
  }

  /** An entry whose lifetimes start now. */
  create(body: string, policy: Policy, tags: TagStamp[]): Entry {
    const freshUntil = this.#parts.now() + policy.fresh;
    const staleUntil = freshUntil + policy.stale;
    const keepUntil = staleUntil + policy.staleIfError;
    return { id: this.#token(), revision: 0, freshUntil, staleUntil, keepUntil, tags, body };
  }

  /** Writes the entry only if the key still holds `expected`. */
  replace(key: string, expected: string | undefined, entry: Entry): Promise<boolean> {
    const address = this.address(key);
    const text = formatEntry(entry, address, this.#parts.cipher);
    return this.backend.swap(address, expected, text, this.#ttl(entry));
  }

  async set(key: string, value: unknown, policy: Policy): Promise<void> {
    const entry = this.create(this.encoding.encode(value), policy, []);
    if (!keepsValue(policy)) return this.delete([key]);
    if (policy.tags.length > 0) entry.tags = await this.tags.stamp(policy.tags, entry.keepUntil);
    const address = this.address(key);
    const text = formatEntry(entry, address, this.#parts.cipher);
    await this.backend.set(address, text, this.#ttl(entry));
  }

  delete(keys: readonly string[]): Promise<void> {
    return this.backend.delete(keys.map((key) => this.address(key)));
  }

  async expire(key: string): Promise<void> {
    for (let tries = 0; tries < EXPIRE_TRIES; tries++) {
      const { text, hit } = await this.read(key);
      if (text === undefined) return;
      if (!hit) break;
      const { revision, freshUntil, staleUntil, keepUntil } = hit.entry;
      const early = Math.max(0, freshUntil - this.#parts.now());
      const expired = {
        ...hit.entry,
        revision: revision + 1,
        freshUntil: freshUntil - early,
        staleUntil: staleUntil - early,
        keepUntil: keepUntil - early,
      };
      if (await this.replace(key, text, expired)) return;
    }
    // A reservation, or a key that is rewritten without pause: deleting it is always right.
    await this.delete([key]);
  }

  #ttl(entry: Entry): number {
    return Math.max(1, entry.keepUntil - this.#parts.now());
  }

  /** Once, though every reader of a busy key meets it. */
  #reportDamage(key: string, text: string, cause: unknown): void {
    if (text === this.#lastDamaged) return;
    this.#lastDamaged = text;
    const code = cause instanceof ValueError ? cause.code : 'UNREADABLE_VALUE';
    const message = `The cache entry ${printable(show(key))} counts as a miss: ${messageOf(cause)}`;
    this.#parts.report(new ValueError(code, 'value', message, { cause }));
  }
}

export function keepsValue(policy: Policy): boolean {
  return policy.fresh + policy.stale + policy.staleIfError > 0;
}
