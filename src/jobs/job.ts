import { type Duration, toMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys } from '../base/options.js';
import type { CacheResult } from '../cache/result.js';
import type { EnqueueOptions } from './enqueue-options.js';
import type { JobHost } from './host.js';
import type { JobType } from './job-type.js';
import type { Producer } from './producer.js';
import { validate } from './schema.js';
import type { Ticket } from './ticket.js';
import type { UniquePolicy } from './unique.js';

/** The arguments may be left out only where `undefined` is valid. */
type WithArgs<Args, Rest extends unknown[] = []> = undefined extends Args
  ? [args?: Args, ...rest: Rest]
  : [args: Args, ...rest: Rest];

export interface FetchOptions {
  /** How long a miss waits for the job: 30 s unless given. */
  timeout?: Duration;
}

/** A defined job, typed from its arguments to its result. */
export interface Job<Args = unknown, Result = unknown> {
  readonly name: string;
  /** Gives a ticket once the store has the job. */
  enqueue(...call: WithArgs<Args, [options?: EnqueueOptions]>): Promise<Ticket<Result>>;
  /** Gives tickets in order. If any arguments are refused, nothing is enqueued. */
  enqueueMany(argsList: readonly Args[], options?: EnqueueOptions): Promise<Ticket<Result>[]>;
  /** For a job with `cache`: the last result now, refreshed by a worker if it is stale. */
  fetch(...call: WithArgs<Args, [options?: FetchOptions]>): Promise<CacheResult<Result>>;
  /** For a job with `cache`: drops the result, and that of a run which has already begun. */
  invalidate(...call: WithArgs<Args>): Promise<void>;
  /** For an `exclusive` job: whether one is running under the lock of these arguments. */
  isLocked(...call: WithArgs<Args>): Promise<boolean>;
}

export class DefinedJob<Result> implements Job<unknown, Result> {
  readonly name: string;
  readonly #type: JobType;
  readonly #host: JobHost;
  readonly #producer: Producer;

  constructor(type: JobType, host: JobHost, producer: Producer) {
    this.name = type.name;
    this.#type = type;
    this.#host = host;
    this.#producer = producer;
  }

  enqueue(args?: unknown, options?: EnqueueOptions): Promise<Ticket<Result>> {
    return this.#producer.enqueue<Result>(this.#type, [args], options).then(first);
  }

  enqueueMany(argsList: readonly unknown[], options?: EnqueueOptions): Promise<Ticket<Result>[]> {
    return this.#producer.enqueue(this.#type, argsList, options);
  }

  async fetch(args?: unknown, options: FetchOptions = {}): Promise<CacheResult<Result>> {
    checkKeys(options, ['timeout'], 'the options of fetch');
    const timeout = toMillis(options.timeout ?? '30s', 'timeout');
    const { link, payloads, emitter } = this.#host;
    const policy = this.#cachePolicy('fetch');
    const key = policy.keyOf(await this.#output(args));
    const kept = await link.call((store) => store.inspection.cached(key));
    // Sharing the one job is the point here, whatever `onConflict` says.
    const type = { ...this.#type, unique: { ...policy, throws: false } };
    if (!kept) {
      const ticket = first(await this.#producer.enqueue<Result>(type, [args]));
      return this.#answer(await ticket.result({ timeout }), false, policy.rule.cache?.fresh ?? 0);
    }
    if (kept.freshFor <= 0) {
      this.#producer.enqueue(type, [args]).catch((error: unknown) => emitter.report(error));
    }
    return this.#answer(payloads.decodeResult(kept.result) as Result, true, kept.freshFor);
  }

  async invalidate(args?: unknown): Promise<void> {
    const key = this.#cachePolicy('invalidate').keyOf(await this.#output(args));
    await this.#host.link.call((store) => store.inspection.invalidate(key));
  }

  async isLocked(args?: unknown): Promise<boolean> {
    const { exclusive } = this.#type;
    if (!exclusive) throw this.#lacks('exclusive', 'isLocked');
    const { key } = exclusive.ruleFor(await this.#output(args));
    const [lock] = await this.#host.link.call((store) => store.inspection.locks({ key, limit: 1 }));
    return lock?.holders.some((holder) => holder.running) ?? false;
  }

  #answer(data: Result, fromCache: boolean, freshFor: number): CacheResult<Result> {
    const expiresAt = new Date(this.#host.now() + freshFor);
    return {
      data,
      fromCache,
      stale: fromCache && freshFor <= 0,
      expiresAt,
      staleFor: 0 - freshFor,
    };
  }

  #output(args: unknown): unknown {
    const { schema, name } = this.#type;
    return schema ? validate(schema, name, args) : args;
  }

  #cachePolicy(method: string): UniquePolicy {
    const { unique } = this.#type;
    if (!unique?.rule.cache) throw this.#lacks('cache', method);
    return unique;
  }

  #lacks(option: string, method: string): ConfigError {
    return new ConfigError(`${method} needs \`${option}\` in the definition of job ${this.name}.`);
  }
}

function first<T>(list: T[]): T {
  return list[0] as T;
}
