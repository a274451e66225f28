import { invalid, toText } from '../base/options.js';
import { settlesWithin } from '../base/timer.js';
import type { Cache, CacheStats, Loader } from './api.js';
import { cacheClosed } from './backend.js';
import { Background } from './background.js';
import type { Entries, Hit } from './entries.js';
import type { Entry } from './entry.js';
import type { Faults } from './faults.js';
import type { LoadRequest, Outcome } from './load.js';
import { Loads } from './loads.js';
import type { Locks } from './locks.js';
import {
  FETCH_KEYS,
  type FetchOptions,
  type Policy,
  readPolicy,
  rememberDurations,
  SET_KEYS,
  type SetOptions,
  toTexts,
} from './policy.js';
import type { CacheResult } from './result.js';

export interface CacheParts {
  entries: Entries;
  locks: Locks;
  faults: Faults;
  defaults: Policy;
  now(): number;
}

/** As long as a worker's default grace, and so within what most hosts allow before they kill. */
const CLOSE_GRACE = 25_000;
/** Past this much background work, a stale hit adds none. A later hit asks again. */
const MOST_REFRESHES = 10_000;
const NO_LIFETIMES = { fresh: 0, stale: 0, staleIfError: 0 };
const SKIPPED: Outcome = { kind: 'skipped' };

/** Decides, from an entry's age and the call's options, what to serve and what to load. */
export class RevalidatingCache implements Cache {
  readonly #entries: Entries;
  readonly #locks: Locks;
  readonly #faults: Faults;
  readonly #defaults: Policy;
  readonly #now: () => number;
  readonly #loads: Loads;
  readonly #background: Background;
  readonly #counts = { hits: 0, staleHits: 0, misses: 0, loads: 0, errors: 0 };
  readonly #toMillis = rememberDurations();
  #closing: Promise<void> | undefined;
  #closed = false;

  constructor({ entries, locks, faults, defaults, now }: CacheParts) {
    this.#entries = entries;
    this.#locks = locks;
    this.#faults = faults;
    this.#defaults = defaults;
    this.#now = now;
    const count = (counter: keyof CacheStats) => this.#counts[counter]++;
    this.#loads = new Loads({ entries, locks, now, count, report: faults.report });
    this.#background = new Background((outcome) => this.#reportFailure(outcome));
  }

  async fetch<T>(key: string, loader: Loader<T>, options?: FetchOptions): Promise<CacheResult<T>> {
    this.#check(key, loader);
    const what = 'the options of cache.fetch';
    const policy = readPolicy(options, this.#defaults, FETCH_KEYS, what, this.#toMillis);
    let now = this.#now();
    let hit: Hit | undefined;
    if (this.#entries.inMemory) hit = this.#entries.peek(key, now);
    else {
      hit = await this.#read(key);
      now = this.#now();
    }
    if (hit && !policy.force) {
      if (now < hit.entry.freshUntil) return this.#serve(hit, now);
      if (now < hit.entry.staleUntil && policy.background !== false) {
        this.#refresh(key, loader, policy, hit.entry, now);
        return this.#serve(hit, now);
      }
    }
    return this.#load(key, loader, policy, hit);
  }

  queue(key: string, loader: Loader<unknown>, options?: FetchOptions): void {
    this.#check(key, loader);
    const keeps = options?.fresh !== undefined || options?.stale !== undefined;
    const base = keeps ? this.#defaults : { ...this.#defaults, ...NO_LIFETIMES };
    const policy = readPolicy(options, base, FETCH_KEYS, 'the options of cache.queue');
    const request: LoadRequest = {
      key,
      loader,
      policy,
      waits: policy.force,
      shared: keeps,
      heeds: (rest) => !policy.force && (rest.failures === 0 || !policy.releaseLock),
      accepts: () => false,
    };
    this.#background.add(`queue:${key}`, () => this.#run(request), policy.background === 'drain');
  }

  hasWork(): boolean {
    return this.#background.size > 0;
  }

  drain(): Promise<void> {
    return this.#background.drain();
  }

  async get<T>(key: string): Promise<CacheResult<T> | undefined> {
    this.#checkKey(key);
    const entries = this.#entries;
    const hit = entries.inMemory ? entries.peek(key, this.#now()) : await this.#read(key);
    const now = this.#now();
    if (hit && now < hit.entry.staleUntil) return this.#serve(hit, now);
    this.#counts.misses++;
    return undefined;
  }

  async getMany<T>(keys: readonly string[]): Promise<(CacheResult<T> | undefined)[]> {
    return Promise.all(toTexts(keys, 'the keys').map((key) => this.get<T>(key)));
  }

  async set(key: string, value: unknown, options?: SetOptions): Promise<void> {
    this.#checkKey(key);
    const policy = readPolicy(options, this.#defaults, SET_KEYS, 'the options of cache.set');
    await this.#entries.set(key, value, policy);
  }

  async delete(keys: string | readonly string[]): Promise<void> {
    const list = this.#list(keys, 'the keys');
    if (list.length > 0) await this.#entries.delete(list);
  }

  async expire(key: string): Promise<void> {
    this.#checkKey(key);
    await this.#entries.expire(key);
  }

  async deleteByTag(tags: string | readonly string[]): Promise<void> {
    const list = this.#list(tags, 'the tags');
    if (list.length > 0) await this.#entries.tags.delete(list);
  }

  stats(): CacheStats {
    return { ...this.#counts, errors: this.#counts.errors + this.#faults.count };
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    const idle = this.#background.finish().then(() => this.#loads.settled());
    await settlesWithin(CLOSE_GRACE, idle);
    this.#closed = true;
    this.#loads.abort();
    await this.#loads.settled();
    await Promise.all([this.#entries.backend.close(), this.#locks.backend.close()]);
  }

  /** A store that is down is a miss. */
  async #read(key: string): Promise<Hit | undefined> {
    try {
      return this.#entries.backend.isUp() ? (await this.#entries.read(key)).hit : undefined;
    } catch (error) {
      this.#faults.report(error);
      return undefined;
    }
  }

  #serve<T>({ entry, data }: Hit, now: number): CacheResult<T> {
    const staleFor = now - entry.freshUntil;
    const stale = staleFor >= 0;
    if (stale) this.#counts.staleHits++;
    else this.#counts.hits++;
    const expiresAt = new Date(entry.freshUntil);
    return { data: data as T, fromCache: true, stale, expiresAt, staleFor };
  }

  #refresh(key: string, loader: Loader<unknown>, policy: Policy, seen: Entry, now: number): void {
    if (this.#loads.isRunning(key) || this.#loads.isQuiet(key, now) || this.#closing) return;
    const name = `refresh:${key}`;
    if (this.#background.isPending(name) || this.#background.size >= MOST_REFRESHES) return;
    const accepts = this.#newerThan(seen);
    const request = { key, loader, policy, waits: false, shared: true, heeds: () => true, accepts };
    this.#background.add(name, () => this.#run(request), policy.background === 'drain');
  }

  async #run(request: LoadRequest): Promise<Outcome> {
    if (request.waits) return this.#loads.obtain(request);
    return this.#loads.isRunning(request.key) ? SKIPPED : this.#loads.start(request);
  }

  /** The caller waits for a load, and gets the last good value if that fails and may stand in. */
  async #load<T>(key: string, loader: Loader<T>, policy: Policy, seen: Hit | undefined) {
    const standsIn = (hit: Hit | undefined, grace: number): hit is Hit =>
      hit !== undefined && this.#now() < hit.entry.staleUntil + grace;
    const outcome = await this.#loads.obtain({
      key,
      loader,
      policy,
      waits: true,
      shared: true,
      heeds: (rest) => !policy.force && standsIn(seen, rest.failures > 0 ? policy.staleIfError : 0),
      accepts: policy.force ? () => false : this.#newerThan(seen?.entry),
    });
    if (outcome.kind === 'skipped') return this.#serve<T>(seen as Hit, this.#now());
    if (outcome.kind === 'failed' && seen && (!policy.force || policy.staleIfError > 0)) {
      // Read again, as a value that was deleted meanwhile must not come back.
      const last = await this.#read(key);
      if (standsIn(last, policy.staleIfError)) {
        this.#reportFailure(outcome);
        return this.#serve<T>(last, this.#now());
      }
    }
    this.#counts.misses++;
    if (outcome.kind === 'failed') throw outcome.error;
    const expiresAt = new Date(outcome.freshUntil);
    const staleFor = Math.min(0, this.#now() - outcome.freshUntil);
    return { data: outcome.take() as T, fromCache: false, stale: false, expiresAt, staleFor };
  }

  /** With `fresh: 0` a value is stale from birth, yet it answers those who waited for it. */
  #newerThan(seen: Entry | undefined): (entry: Entry) => boolean {
    const id = seen?.id;
    return (entry) => this.#now() < (entry.id === id ? entry.freshUntil : entry.staleUntil);
  }

  /** Once, however many callers shared the load. */
  #reportFailure(outcome: Outcome): void {
    if (outcome.kind !== 'failed' || outcome.reported) return;
    outcome.reported = true;
    this.#faults.tell(outcome.error);
  }

  #check(key: string, loader: unknown): void {
    this.#checkKey(key);
    if (typeof loader !== 'function') throw invalid('The loader', 'a function', loader);
  }

  #checkKey(key: string): void {
    if (this.#closed) throw cacheClosed();
    toText(key, 'A cache key');
  }

  #list(given: string | readonly string[], what: string): string[] {
    if (this.#closed) throw cacheClosed();
    return typeof given === 'string' ? [given] : toTexts(given, what);
  }
}
