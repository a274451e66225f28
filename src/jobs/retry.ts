import { type Duration, toMillis, toPositiveMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys, invalid, toCallback, toInteger } from '../base/options.js';
import { backoff } from './backoff.js';
import type { JobContext } from './context.js';
import { nameOf } from './errors.js';

type OneOrMany<T> = T | readonly T[];
type Criterion<Args> = (error: Error, args: Args) => boolean | Promise<boolean>;
type Callback<Args> = (error: Error, args: Args, job: JobContext) => unknown;
type Delay<Args> = OneOrMany<Duration> | ((error: Error, args: Args, attempt: number) => Duration);

/** A class, with its subclasses; or an error's `name` or `code`. */
export type ErrorMatcher = string | (abstract new (...args: never[]) => unknown);

export interface RetryOptions<Args = unknown, Input = Args> {
  /** Retries after the first run. By default the longest delay list given, or else 1. */
  limit?: number;
  /** The last entry of a list repeats. By default 1 s doubling up to 1 h, with jitter. */
  delay?: Delay<Args>;
  /** Each delay is multiplied by a random factor in this range. */
  jitter?: readonly [min: number, max: number];
  /** The errors to retry, each with delays of its own if you like. */
  on?: ErrorMatcher | readonly (ErrorMatcher | readonly [ErrorMatcher, Delay<Args>])[];
  /** Errors that fail at once. Every other error is then retried. */
  fatal?: OneOrMany<ErrorMatcher>;
  /** Retry if any is true, or if `on` allows it. */
  when?: OneOrMany<Criterion<Args>>;
  /** Errors that are retried without counting against `limit`. */
  free?: OneOrMany<ErrorMatcher>;
  /** The arguments of the next attempt. */
  args?: (error: Error, args: Args) => Input;
  /** The queue of the next attempt. */
  queue?: string | ((error: Error, args: Args) => string);
  /** The worker takes no new job for so long. */
  rest?: Duration | ((error: Error, args: Args, attempt: number) => Duration);
  /** Jobs with one key share one retry count, which expires `ttl` after the last failure. */
  budget?: { key: (args: Args) => unknown; ttl: Duration };
  onRetry?: OneOrMany<Callback<Args>>;
  onGiveUp?: OneOrMany<Callback<Args>>;
}

const KEYS = 'limit delay jitter on fatal when free args queue rest budget onRetry onGiveUp'.split(
  ' ',
);

/** Spreads out jobs that failed together, as they do when a service goes down. */
const DEFAULT_JITTER = [0.8, 1.2] as const;

type Wait = (error: Error, args: unknown, attempt: number) => number;

/** The `retry` option, checked: which errors come back, and when. */
export class RetryPolicy {
  readonly limit: number;
  readonly budget: { key: (args: unknown) => unknown; ttl: number } | undefined;
  readonly rest: Wait | undefined;
  readonly nextArgs: RetryOptions['args'];
  readonly nextQueue: RetryOptions['queue'];
  readonly onRetry: Callback<unknown>[];
  readonly onGiveUp: Callback<unknown>[];
  readonly #delay: Wait | undefined;
  readonly #jitter: readonly [number, number] | undefined;
  readonly #on: { matcher: ErrorMatcher; delay?: Wait }[] | undefined;
  readonly #fatal: ErrorMatcher[] | undefined;
  readonly #free: ErrorMatcher[];
  readonly #when: Criterion<unknown>[];

  static from(given: boolean | number | RetryOptions | undefined): RetryPolicy | undefined {
    if (given === undefined || given === false) return undefined;
    if (given === true) return new RetryPolicy({ limit: 1, delay: 0 });
    return new RetryPolicy(typeof given === 'number' ? { limit: given } : given);
  }

  private constructor(options: RetryOptions) {
    checkKeys(options, KEYS, 'retry');
    const { limit, delay, on, fatal, rest, queue, budget } = options;
    const entries = on === undefined ? undefined : listOf(on).map(splitEntry);
    const lists = [delay, ...(entries ?? []).map((entry) => entry.delay)].filter(Array.isArray);
    const longest = Math.max(1, ...lists.map((list) => list.length));
    this.limit = limit === Infinity ? limit : toInteger(limit ?? longest, 'retry.limit', 0);
    this.#delay = toWait(delay, 'retry.delay');
    this.#jitter = toJitter(options.jitter);
    this.#on = entries?.map((entry) => ({
      matcher: toMatcher(entry.matcher, 'retry.on'),
      delay: toWait(entry.delay, 'A delay in retry.on'),
    }));
    this.#fatal = fatal === undefined ? undefined : toMatchers(fatal, 'retry.fatal');
    this.#free = toMatchers(options.free, 'retry.free');
    this.#when = toCallbacks(options.when, 'retry.when');
    this.rest = toWait(rest, 'retry.rest');
    this.nextArgs = toCallback(options.args, 'retry.args');
    this.nextQueue = toNextQueue(queue);
    this.budget = budget === undefined ? undefined : toBudget(budget);
    this.onRetry = toCallbacks(options.onRetry, 'retry.onRetry');
    this.onGiveUp = toCallbacks(options.onGiveUp, 'retry.onGiveUp');
  }

  /** What kind of error this is, before the limit is looked at. */
  async classify(error: Error, args: unknown): Promise<'fatal' | 'free' | 'counted'> {
    const matches = (matcher: ErrorMatcher): boolean => isMatch(matcher, error);
    if (matches('PERMANENT') || this.#fatal?.some(matches)) return 'fatal';
    if (this.#free.some(matches)) return 'free';
    if (this.#fatal) return 'counted';
    if (this.#on?.some((entry) => matches(entry.matcher)) ?? this.#when.length === 0) {
      return 'counted';
    }
    for (const criterion of this.#when) if (await criterion(error, args)) return 'counted';
    return 'fatal';
  }

  delayAfter(error: Error, args: unknown, attempt: number): number {
    const own = this.#on?.find((entry) => entry.delay && isMatch(entry.matcher, error));
    const given = own?.delay ?? this.#delay;
    const delay = (given ?? backoff.exponential())(error, args, attempt);
    const [min, max] = this.#jitter ?? (given ? [1, 1] : DEFAULT_JITTER);
    return toMillis(Math.round(delay * (min + Math.random() * (max - min))), 'retry.delay');
  }

  /** The classes that these rules name, so that an error from a child process can be given its own. */
  classes(): Exclude<ErrorMatcher, string>[] {
    const on = (this.#on ?? []).map((entry) => entry.matcher);
    return [...on, ...(this.#fatal ?? []), ...this.#free].filter((one) => typeof one !== 'string');
  }
}

function isMatch(matcher: ErrorMatcher, error: Error & { code?: unknown }): boolean {
  if (typeof matcher !== 'string') return error instanceof matcher;
  return matcher === error.name || matcher === nameOf(error) || matcher === `${error.code ?? ''}`;
}

function listOf<T>(given: OneOrMany<T> | undefined): readonly T[] {
  if (given === undefined) return [];
  return Array.isArray(given) ? given : [given as T];
}

function splitEntry(entry: unknown): { matcher: unknown; delay?: Delay<unknown> } {
  if (Array.isArray(entry)) return { matcher: entry[0], delay: entry[1] };
  if (typeof entry === 'string' && /^[\d.]+(ms|[smhdw])/.test(entry)) {
    throw new ConfigError(
      `retry.on has the delay '${entry}' where an error belongs. ` +
        `Put each pair in a list of its own: on: [[SomeError, '${entry}']].`,
    );
  }
  return { matcher: entry };
}

function toMatcher(matcher: unknown, what: string): ErrorMatcher {
  const isClass = typeof matcher === 'function' && matcher.prototype;
  if (isClass || (typeof matcher === 'string' && matcher !== '')) return matcher as ErrorMatcher;
  throw invalid(`Each entry of ${what}`, "an error's class, name or code", matcher);
}

function toMatchers(given: OneOrMany<ErrorMatcher> | undefined, what: string): ErrorMatcher[] {
  return listOf(given).map((matcher) => toMatcher(matcher, what));
}

function toCallbacks<T>(given: OneOrMany<T> | undefined, what: string): T[] {
  return listOf(given).map((callback) => toCallback(callback ?? (null as T), what));
}

function toWait(delay: Delay<unknown> | undefined, what: string): Wait | undefined {
  if (delay === undefined) return undefined;
  if (typeof delay === 'function') return (...facts) => toMillis(delay(...facts), what);
  const list = listOf(delay).map((one) => toMillis(one, what));
  if (list.length === 0) throw invalid(what, 'at least one duration', delay);
  return (_error, _args, attempt) => list[Math.min(attempt, list.length) - 1] as number;
}

function toNextQueue(queue: RetryOptions['queue']): RetryOptions['queue'] {
  if (queue === undefined || typeof queue === 'function') return queue;
  if (typeof queue === 'string' && /^[^!*][^*]*$/.test(queue)) return queue;
  throw invalid('retry.queue', 'a function, or a name without * or a leading !', queue);
}

function toJitter(jitter: RetryOptions['jitter']): readonly [number, number] | undefined {
  if (jitter === undefined) return undefined;
  const isPair = Array.isArray(jitter) && jitter.length === 2 && jitter.every(Number.isFinite);
  if (isPair && jitter[0] >= 0 && jitter[0] <= jitter[1]) return jitter;
  throw invalid('retry.jitter', '[min, max] with 0 <= min <= max, such as [0.8, 1.2]', jitter);
}

function toBudget(budget: NonNullable<RetryOptions['budget']>): RetryPolicy['budget'] {
  checkKeys(budget, ['key', 'ttl'], 'retry.budget');
  if (typeof budget.key !== 'function') throw invalid('retry.budget.key', 'a function', budget.key);
  return { key: budget.key, ttl: toPositiveMillis(budget.ttl, 'retry.budget.ttl') };
}
