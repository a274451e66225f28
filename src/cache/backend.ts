import { setImmediate } from 'node:timers';
import { formatDuration } from '../base/duration.js';
import { BackshiftError, messageOf, StoreError } from '../base/errors.js';
import { within } from '../base/timer.js';
import type { KeyValue } from '../store/contract/index.js';

/** A store as the cache uses it. Its calls reject with a `BackshiftError`, and never hang. */
export interface Backend extends Omit<KeyValue, 'get'> {
  read(key: string): Promise<string | undefined>;
  /** False for a while after a failure, when callers that can do without it should. */
  isUp(): boolean;
  close(): Promise<void>;
}

export interface OpenValues {
  readonly values: KeyValue;
  close(): Promise<void>;
}

interface Batch {
  places: Map<string, number>;
  texts: Promise<(string | undefined)[]>;
}

const MOST_KEYS = 500;
const PROBE_EVERY = 250;
/** Older news of an outage is not trusted: the next caller tries the store itself. */
const OUTAGE_MEMORY = 5000;

/** A store outside this process: it connects on first use, batches reads and keeps deadlines. */
export class RemoteBackend implements Backend {
  readonly #connect: () => Promise<OpenValues>;
  readonly #timeout: number;
  #open: Promise<OpenValues> | undefined;
  #closed = false;
  #batch: Batch | undefined;
  #failedAt: number | undefined;
  #probing = false;

  constructor(connect: () => Promise<OpenValues>, timeout: number) {
    this.#connect = connect;
    this.#timeout = timeout;
  }

  /** The reads of one turn of the event loop go out as one. */
  read(key: string): Promise<string | undefined> {
    if (!this.#batch || this.#batch.places.size >= MOST_KEYS) this.#batch = this.#startBatch();
    const { places, texts } = this.#batch;
    const place = places.get(key) ?? places.size;
    places.set(key, place);
    return texts.then((found) => found[place] ?? undefined);
  }

  set(key: string, value: string, ttl: number): Promise<void> {
    return this.#call((values) => values.set(key, value, ttl));
  }

  delete(keys: string[]): Promise<void> {
    return this.#call((values) => values.delete(keys));
  }

  swap(key: string, expected: string | undefined, next: string | undefined, ttl: number) {
    return this.#call((values) => values.swap(key, expected, next, ttl));
  }

  /** During an outage one probe at a time waits for the store, and no caller does. */
  isUp(): boolean {
    if (this.#failedAt === undefined) return true;
    const since = performance.now() - this.#failedAt;
    if (this.#probing) return false;
    if (since > OUTAGE_MEMORY) return true;
    if (since > PROBE_EVERY) {
      this.#probing = true;
      const done = (): void => {
        this.#probing = false;
      };
      this.read('cache:probe').then(done, done);
    }
    return false;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#open?.then((open) => open.close()).catch(() => {});
  }

  #startBatch(): Batch {
    const places = new Map<string, number>();
    const texts = new Promise((resolve) => setImmediate(resolve)).then(() => {
      if (this.#batch?.places === places) this.#batch = undefined;
      return this.#call((values) => values.get([...places.keys()]));
    });
    return { places, texts };
  }

  async #call<T>(action: (values: KeyValue) => Promise<T>): Promise<T> {
    if (this.#closed) throw cacheClosed();
    let late = false;
    const giveUp = (): StoreError => {
      late = true;
      return new StoreError(
        'STORE_UNAVAILABLE',
        `The cache's store gave no answer in ${formatDuration(this.#timeout)}. ` +
          "Check that it is up, or raise the cache's storeTimeout.",
      );
    };
    try {
      // A write must not go out after its caller was told that it failed.
      const work = this.#opened().then(({ values }) => (late ? undefined : action(values)));
      const answer = await within(this.#timeout, work, giveUp);
      this.#failedAt = undefined;
      return answer as T;
    } catch (cause) {
      const error = cause instanceof BackshiftError ? cause : failed(cause);
      if (error.code === 'STORE_UNAVAILABLE') this.#failedAt = performance.now();
      throw error;
    }
  }

  #opened(): Promise<OpenValues> {
    this.#open ??= this.#connect().catch((error: unknown) => {
      this.#open = undefined;
      throw error;
    });
    return this.#open;
  }
}

/** A store in this process needs none of that. */
export function localBackend(values: KeyValue): Backend {
  return {
    read: async (key) => (await values.get([key]))[0],
    set: (key, value, ttl) => values.set(key, value, ttl),
    delete: (keys) => values.delete(keys),
    swap: (key, expected, next, ttl) => values.swap(key, expected, next, ttl),
    isUp: () => true,
    close: async () => {},
  };
}

export function cacheClosed(): StoreError {
  return new StoreError('STORE_CLOSED', 'The cache is closed. Make a new one, or close it later.');
}

function failed(cause: unknown): StoreError {
  return new StoreError('STORE_FAILED', `The cache's store failed: ${messageOf(cause)}`, { cause });
}
