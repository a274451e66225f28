import { type Duration, toPositiveMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys, toCallback, toChoice, toInteger } from '../base/options.js';
import type { LockRule } from '../store/contract/index.js';
import type { JobContext } from './context.js';
import { type KeyContext, type KeyOptions, keyMaker } from './fingerprint.js';

export interface ExclusiveOptions<Args = unknown> extends KeyOptions<Args> {
  /** How many may run at once across all workers. Above 1, it needs a `key`. */
  limit?: number;
  /** `'wait'` (the default) runs them in order, `'drop'` cancels, and `'throw'` fails the attempt. */
  onConflict?: 'wait' | 'drop' | 'throw';
  /** Frees the lock from a slow holder. */
  timeout?: Duration | ((args: Args) => Duration);
  /** The lock was taken, so the job was dropped or failed. */
  onBusy?: (args: Args, job: JobContext) => unknown;
  /** The lock lapsed before the job ended. */
  onExpired?: (args: Args, job: JobContext) => unknown;
}

export interface ExclusivePolicy extends Pick<ExclusiveOptions, 'onBusy' | 'onExpired'> {
  ruleFor(args: unknown): LockRule;
  onConflict: 'wait' | 'drop' | 'throw';
}

const KEYS = ['key', 'scope', 'limit', 'onConflict', 'timeout', 'onBusy', 'onExpired'];

export function exclusivePolicy(
  given: boolean | ExclusiveOptions | undefined,
  context: KeyContext,
): ExclusivePolicy | undefined {
  if (given === undefined || given === false) return undefined;
  const options = given === true ? {} : given;
  checkKeys(options, KEYS, 'exclusive');
  const limit = toInteger(options.limit ?? 1, 'exclusive.limit', 1);
  if (limit > 1 && options.key === undefined) {
    throw new ConfigError(
      'exclusive.limit above 1 needs a key, or it would only count jobs with equal arguments. ' +
        "For one cap on them all, add key: () => 'all'.",
    );
  }
  const conflicts = ['wait', 'drop', 'throw'] as const;
  const onConflict = toChoice(options.onConflict ?? 'wait', conflicts, 'exclusive.onConflict');
  const keyOf = keyMaker(options, 'exclusive', context);
  const timeoutOf = toTimeout(options.timeout);
  const wait = onConflict === 'wait';
  return {
    ruleFor: (args) => ({ key: keyOf(args), limit, wait, timeout: timeoutOf(args) }),
    onConflict,
    onBusy: toCallback(options.onBusy, 'exclusive.onBusy'),
    onExpired: toCallback(options.onExpired, 'exclusive.onExpired'),
  };
}

function toTimeout(timeout: ExclusiveOptions['timeout']): (args: unknown) => number | undefined {
  const check = (duration: Duration | undefined): number | undefined =>
    duration === undefined ? undefined : toPositiveMillis(duration, 'exclusive.timeout');
  if (typeof timeout === 'function') return (args) => check(timeout(args));
  const fixed = check(timeout);
  return () => fixed;
}
