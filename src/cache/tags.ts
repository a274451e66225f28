import { StoreError } from '../base/errors.js';
import type { Backend } from './backend.js';
import { addressOf, type TagStamp, tokenSource } from './entry.js';

const MOST_TRIES = 10;

/**
 * A tag is stored as `TOKEN UNTIL`, and an entry counts only while each of its tags has the token that
 * it had before the load. So deleting a tag is one write however many entries carry it, and a tag that
 * the store evicts costs a load but never brings an old value back.
 */
export class Tags {
  readonly #backend: Backend;
  readonly #prefix: string;
  readonly #now: () => number;
  readonly #token = tokenSource();

  constructor(backend: Backend, prefix: string, now: () => number) {
    this.#backend = backend;
    this.#prefix = `${prefix}t`;
    this.#now = now;
  }

  address(tag: string): string {
    return addressOf(this.#prefix, tag);
  }

  /** The tags' present tokens, which the store will keep until `until` at least. */
  stamp(tags: readonly string[], until: number): Promise<TagStamp[]> {
    return Promise.all(tags.map((tag) => this.#stamp(tag, until)));
  }

  /** Keeps the tags until `until`. False if one was deleted since it was stamped. */
  async extend(stamps: readonly TagStamp[], until: number): Promise<boolean> {
    const present = await this.stamp(
      stamps.map(([tag]) => tag),
      until,
    );
    return present.every(([, token], index) => token === stamps[index]?.[1]);
  }

  async stand(stamps: readonly TagStamp[]): Promise<boolean> {
    const texts = await Promise.all(stamps.map(([tag]) => this.#backend.read(this.address(tag))));
    return stamps.every(([, token], index) => hasToken(texts[index], token));
  }

  delete(tags: readonly string[]): Promise<void> {
    return this.#backend.delete(tags.map((tag) => this.address(tag)));
  }

  async #stamp(tag: string, until: number): Promise<TagStamp> {
    const address = this.address(tag);
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const text = await this.#backend.read(address);
      const [, found, kept] = /^([\w-]+) (\d+)$/.exec(text ?? '') ?? [];
      if (found !== undefined && Number(kept) >= until) return [tag, found];
      if (found === undefined && text !== undefined) await this.#backend.delete([address]);
      const token = found ?? this.#token();
      // Twice what is needed, so that a tag in steady use is seldom written.
      const now = this.#now();
      const ttl = Math.max(2 * (until - now), 1000);
      const expected = found === undefined ? undefined : text;
      if (await this.#backend.swap(address, expected, `${token} ${now + ttl}`, ttl)) {
        return [tag, token];
      }
    }
    throw new StoreError(
      'STORE_FAILED',
      `A cache tag changed ${MOST_TRIES} times while a value was being written. Try again.`,
    );
  }
}

export function hasToken(text: string | undefined, token: string): boolean {
  return text?.[token.length] === ' ' && text.startsWith(token);
}
