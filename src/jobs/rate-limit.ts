import { type Duration, toPositiveMillis } from '../base/duration.js';
import { checkKeys, toInteger } from '../base/options.js';
import type { RateRule } from '../store/contract/index.js';
import { type KeyContext, type KeyOptions, keyMaker } from './fingerprint.js';

/** At most `max` starts in any span of `per`, across all workers. Without a `key`, for the job. */
export interface RateLimitOptions<Args = unknown> extends KeyOptions<Args> {
  max: number;
  per: Duration;
}

export type RatePolicy = (args: unknown) => RateRule;

export function ratePolicy(
  options: RateLimitOptions | false | undefined,
  context: KeyContext,
): RatePolicy | undefined {
  if (options === undefined || options === false) return undefined;
  checkKeys(options, ['max', 'per', 'key', 'scope'], 'rateLimit');
  const max = toInteger(options.max, 'rateLimit.max', 1);
  const per = toPositiveMillis(options.per, 'rateLimit.per');
  const keyOf = keyMaker({ scope: options.scope, key: options.key ?? '' }, 'rateLimit', context);
  return (args) => ({ key: keyOf(args), max, per });
}
