import { type Duration, toMillis, toPositiveMillis } from '../base/duration.js';
import { checkKeys, invalid, toChoice, toFlag, toText } from '../base/options.js';

export interface Lifetimes {
  /** How long the value is served as it is. Default: 0. */
  fresh?: Duration;
  /** For how much longer it is served while it refreshes. Default: 5 s. */
  stale?: Duration;
}

export interface SetOptions extends Lifetimes {
  /** For how much longer still it stands in for a failing loader. Default: 0. */
  staleIfError?: Duration;
  /** For `deleteByTag`. */
  tags?: readonly string[];
}

export interface FetchOptions extends SetOptions {
  /** One load a key across all processes (the default), and not one in each. */
  exclusive?: boolean;
  /** Refresh after the caller has its answer; `'drain'`: not before `drain()`; `false`: wait. */
  background?: boolean | 'drain';
  /** When a silent loader's lock lapses. Default: 5 s. */
  lockTimeout?: Duration;
  /** `false` holds the lock for all of `lockTimeout`, which throttles refreshes. */
  releaseLock?: boolean;
  /** Limit on a load, and on waiting for another's. Default: none. */
  timeout?: Duration;
  /** Load, whatever is kept. */
  force?: boolean;
}

/** One call's options, checked and with the defaults filled in. */
export interface Policy {
  fresh: number;
  stale: number;
  staleIfError: number;
  tags: readonly string[];
  exclusive: boolean;
  background: boolean | 'drain';
  lockTimeout: number;
  releaseLock: boolean;
  timeout: number | undefined;
  force: boolean;
}

export const DEFAULT_POLICY: Policy = {
  fresh: 0,
  stale: 5000,
  staleIfError: 0,
  tags: [],
  exclusive: true,
  background: true,
  lockTimeout: 5000,
  releaseLock: true,
  timeout: undefined,
  force: false,
};

export const LIFETIME_KEYS = ['fresh', 'stale'];
export const SET_KEYS = [...LIFETIME_KEYS, 'staleIfError', 'tags'];
export const FETCH_KEYS = Object.keys(DEFAULT_POLICY);

export function readPolicy(
  given: FetchOptions | undefined,
  base: Policy,
  known: readonly string[],
  what: string,
  millis = toMillis,
): Policy {
  if (given === undefined) return base;
  checkKeys(given, known, what);
  return {
    fresh: read(given.fresh, millis, 'fresh', base.fresh),
    stale: read(given.stale, millis, 'stale', base.stale),
    staleIfError: read(given.staleIfError, millis, 'staleIfError', base.staleIfError),
    tags: read(given.tags, toTexts, 'tags', base.tags),
    exclusive: read(given.exclusive, toFlag, 'exclusive', base.exclusive),
    background: read(given.background, toBackground, 'background', base.background),
    lockTimeout: read(given.lockTimeout, toPositiveMillis, 'lockTimeout', base.lockTimeout),
    releaseLock: read(given.releaseLock, toFlag, 'releaseLock', base.releaseLock),
    timeout: read(given.timeout, toPositiveMillis, 'timeout', base.timeout),
    force: read(given.force, toFlag, 'force', base.force),
  };
}

/** `toMillis` with a short memory: parsing `'5m'` on every call was a third of a hit's cost. */
export function rememberDurations(): typeof toMillis {
  const known = new Map<unknown, number>();
  return (duration, what) => {
    let millis = known.get(duration);
    if (millis === undefined) {
      millis = toMillis(duration, what);
      if (known.size >= 100) known.clear();
      known.set(duration, millis);
    }
    return millis;
  };
}

function read<T>(
  value: unknown,
  check: (value: unknown, what: string) => T,
  what: string,
  base: T,
) {
  return value === undefined ? base : check(value, what);
}

function toBackground(value: unknown, what: string): boolean | 'drain' {
  return toChoice(value, [true, false, 'drain'], what);
}

export function toTexts(value: unknown, what: string): string[] {
  if (!Array.isArray(value)) throw invalid(what, 'a list of text', value);
  return Array.from(value, (member: unknown) => toText(member, `Each of ${what}`));
}
