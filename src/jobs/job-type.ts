import type { StandardSchemaV1 } from '@standard-schema/spec';
import { toMillis, toPositiveMillis } from '../base/duration.js';
import { ConfigError, needsState } from '../base/errors.js';
import { checkKeys, invalid, toCallback, toFlag, toInteger } from '../base/options.js';
import type { JobClass, JobDefinition, JobHandler, JobOptions } from './definition.js';
import { type ExclusivePolicy, exclusivePolicy } from './exclusive.js';
import type { KeyContext } from './fingerprint.js';
import { toName, toQueue } from './names.js';
import { type RatePolicy, ratePolicy } from './rate-limit.js';
import { RetryPolicy } from './retry.js';
import { type UniquePolicy, uniquePolicy } from './unique.js';

/** A definition, checked and with its defaults filled in. */
export interface JobType {
  name: string;
  /** Absent for a job that runs elsewhere. */
  handler: JobHandler | JobClass | undefined;
  schema: StandardSchemaV1 | undefined;
  queue: string;
  priority: number;
  timeout: number | undefined;
  keep: number;
  maxCrashes: number;
  isolate: boolean | undefined;
  positional: boolean;
  retry: RetryPolicy | undefined;
  unique: UniquePolicy | undefined;
  exclusive: ExclusivePolicy | undefined;
  rate: RatePolicy | undefined;
}

export interface TypeContext extends Omit<KeyContext, 'name'> {
  defaults: JobOptions;
  /** False on a broker without a `state` store. */
  hasState: boolean;
}

export const JOB_OPTIONS = (
  'args queue priority timeout keep maxCrashes isolate positional ' +
  'retry unique exclusive rateLimit cache'
).split(' ');
const STEPS = ['perform', 'setUp', 'tearDown'] as const;

/** Long enough to look into last night's jobs, and short enough not to fill the store. */
const DEFAULT_KEEP = '24h';

export function toJobType(
  name: string,
  definition: JobDefinition | JobClass,
  context: TypeContext,
): JobType {
  toName(name, "A job's name", context.limits);
  try {
    const { handler, options } = split(definition);
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    const merged: JobOptions = { ...context.defaults, ...Object.fromEntries(given) };
    const type = { name, handler, ...readOptions(merged, { ...context, name }) };
    if (!context.hasState) refuseStateful(type);
    return type;
  } catch (error) {
    if (error instanceof Error) error.message = `Job ${name}: ${error.message}`;
    throw error;
  }
}

function split(definition: JobDefinition | JobClass): {
  handler: JobType['handler'];
  options: object;
} {
  if (typeof definition === 'function') {
    if (!/^class\b/.test(String(definition)) && !definition.prototype?.perform) {
      throw new ConfigError('A bare function is no definition. Write { perform(args) { … } }.');
    }
    const options = definition.options ?? {};
    checkKeys(options, JOB_OPTIONS, 'its static options');
    return { handler: definition, options };
  }
  checkKeys(definition, [...STEPS, ...JOB_OPTIONS], 'its definition');
  for (const step of STEPS) toCallback(definition[step], step);
  return {
    handler: definition.perform ? (definition as JobHandler) : undefined,
    options: definition,
  };
}

function readOptions(
  options: JobOptions,
  context: TypeContext & KeyContext,
): Omit<JobType, 'name' | 'handler'> {
  const { args: schema, timeout, isolate } = options;
  if (schema !== undefined && typeof schema?.['~standard']?.validate !== 'function') {
    throw invalid('args', 'a Standard Schema, as from Zod, Valibot or ArkType', schema);
  }
  const keep = toMillis(options.keep ?? (context.hasState ? DEFAULT_KEEP : 0), 'keep');
  const unique = uniquePolicy(options.unique, options.cache, context);
  if (unique?.rule.cache && keep === 0 && context.hasState) {
    throw new ConfigError('`keep: 0` tracks no result, so there is none to cache. Raise `keep`.');
  }
  return {
    schema,
    queue: toQueue(options.queue ?? 'default', 'queue', context.limits),
    priority: toPriority(options.priority ?? 0),
    timeout: timeout === undefined ? undefined : toPositiveMillis(timeout, 'timeout'),
    keep,
    maxCrashes: toMaxCrashes(options.maxCrashes ?? 3),
    isolate: isolate === undefined ? undefined : toFlag(isolate, 'isolate'),
    positional: toFlag(options.positional ?? false, 'positional'),
    retry: RetryPolicy.from(options.retry),
    unique,
    exclusive: exclusivePolicy(options.exclusive, context),
    rate: ratePolicy(options.rateLimit, context),
  };
}

export function toPriority(priority: unknown): number {
  return toInteger(priority, 'priority', -100, 100);
}

function toMaxCrashes(count: number): number {
  return count === Infinity ? count : toInteger(count, 'maxCrashes', 0);
}

function refuseStateful(type: JobType): void {
  const used = {
    cache: type.unique?.rule.cache,
    unique: type.unique,
    exclusive: type.exclusive,
    rateLimit: type.rate,
    'retry.budget': type.retry?.budget,
    keep: type.keep,
  };
  for (const [option, value] of Object.entries(used)) if (value) throw needsState(`\`${option}\``);
}
