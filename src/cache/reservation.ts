import type { Entries, Reading } from './entries.js';
import type { Entry, TagStamp } from './entry.js';

/** How long a reservation outlasts a dead loader. A live one renews it when half is left. */
const HOLD = 60_000;
export const RENEW_AT_LEAST_EVERY = HOLD / 6;
const MOST_TRIES = 3;

/**
 * The right to write a key when a load ends, which any invalidation takes away.
 *
 * Before the loader starts, the key is made to hold some text (the old entry, or a placeholder) that
 * no other write can repeat, and the value goes in by compare-and-set against that text. `delete`,
 * `set` and `expire` all change it, and so does an eviction, which errs on the safe side.
 */
export class Reservation {
  readonly #entries: Entries;
  readonly #key: string;
  readonly #now: () => number;
  #text: string | undefined;
  #ownPlaceholder = false;
  #until = 0;
  #tagsUntil = 0;
  #stamps: TagStamp[] = [];

  constructor(entries: Entries, key: string, now: () => number) {
    this.#entries = entries;
    this.#key = key;
    this.#now = now;
  }

  async take(first: Reading, tags: readonly string[]): Promise<void> {
    let reading = first;
    for (let tries = 1; !(await this.#hold(reading)) && tries < MOST_TRIES; tries++) {
      reading = await this.#entries.read(this.#key);
    }
    this.#tagsUntil = this.#now() + HOLD;
    if (tags.length > 0) this.#stamps = await this.#entries.tags.stamp(tags, this.#tagsUntil);
  }

  /** Keeps the text and the tags from expiring under a long load. */
  async renew(): Promise<void> {
    if (this.#text !== undefined) await this.#prolong(this.#text);
    if (this.#stamps.length === 0 || this.#tagsUntil - this.#now() > HOLD / 2) return;
    this.#tagsUntil = this.#now() + HOLD;
    await this.#entries.tags.extend(this.#stamps, this.#tagsUntil);
  }

  /** False if an invalidation came first. */
  async commit(entry: Entry): Promise<boolean> {
    if (this.#text === undefined) return false;
    const tags = this.#stamps;
    if (tags.length > 0 && !(await this.#entries.tags.extend(tags, entry.keepUntil))) return false;
    return this.#entries.replace(this.#key, this.#text, { ...entry, tags });
  }

  /**
   * Ends a load that writes nothing. False if an invalidation came first. `alone` says that no other
   * load can be counting on the same placeholder.
   */
  async abandon(alone: boolean): Promise<boolean> {
    if (this.#text === undefined) return false;
    const { backend, tags } = this.#entries;
    const address = this.#entries.address(this.#key);
    const stands =
      alone && this.#ownPlaceholder
        ? await backend.swap(address, this.#text, undefined, HOLD)
        : (await backend.read(address)) === this.#text;
    return stands && (await tags.stand(this.#stamps));
  }

  async #hold({ text, hit, damaged }: Reading): Promise<boolean> {
    if (text !== undefined && hit) {
      this.#until = hit.entry.keepUntil;
      if (!(await this.#prolong(text))) return false;
      this.#text = text;
      return true;
    }
    const { backend } = this.#entries;
    const address = this.#entries.address(this.#key);
    // Damaged bytes may not survive the trip through text, and would then never compare equal.
    if (damaged) await backend.delete([address]);
    const shared = !damaged && text !== undefined;
    const placeholder = shared ? text : this.#entries.reservation();
    if (!(await backend.swap(address, shared ? text : undefined, placeholder, HOLD))) return false;
    this.#text = placeholder;
    this.#ownPlaceholder = !shared;
    this.#until = this.#now() + HOLD;
    return true;
  }

  async #prolong(text: string): Promise<boolean> {
    if (this.#until - this.#now() > HOLD / 2) return true;
    const until = this.#now() + HOLD;
    const held = await this.#entries.backend.swap(
      this.#entries.address(this.#key),
      text,
      text,
      HOLD,
    );
    this.#until = until;
    return held;
  }
}
