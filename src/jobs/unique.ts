import { type Duration, toMillis, toPositiveMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys, toCallback, toChoice } from '../base/options.js';
import type { UniqueRule } from '../store/contract/index.js';
import { type KeyContext, type KeyMaker, type KeyOptions, keyMaker } from './fingerprint.js';
import type { Ticket } from './ticket.js';

export interface UniqueOptions<Args = unknown> extends KeyOptions<Args> {
  /** `'finished'`, the default, includes retries. */
  until?: 'started' | 'finished';
  /** Frees the key this long after the job's due time. */
  ttl?: Duration;
  /** `'reuse'` (the default) gives the first job's ticket. `'replace'` is a debounce. */
  onConflict?: 'reuse' | 'throw' | 'replace';
  onDuplicate?: (args: Args, ticket: Ticket) => unknown;
}

/** How long a result is fresh; or that, and how much longer `fetch` may serve it stale. */
export type ResultLifetimes = Duration | { fresh?: Duration; stale?: Duration };

export interface UniquePolicy {
  keyOf: KeyMaker;
  rule: Omit<UniqueRule, 'key'>;
  throws: boolean;
  onDuplicate: UniqueOptions['onDuplicate'];
}

const KEYS = ['until', 'key', 'scope', 'ttl', 'onConflict', 'onDuplicate'];

/** The `unique` and `cache` options, checked. A cached result lives under the unique key. */
export function uniquePolicy(
  given: boolean | UniqueOptions | undefined,
  lifetimes: ResultLifetimes | false | undefined,
  context: KeyContext,
): UniquePolicy | undefined {
  const cache = lifetimes === undefined || lifetimes === false ? undefined : toLifetimes(lifetimes);
  if ((given === undefined || given === false) && !cache) return undefined;
  const options = typeof given === 'boolean' || given === undefined ? {} : given;
  checkKeys(options, KEYS, 'unique');
  const conflicts = ['reuse', 'throw', 'replace'] as const;
  const onConflict = toChoice(options.onConflict ?? 'reuse', conflicts, 'unique.onConflict');
  const replace = onConflict === 'replace';
  const usual = replace ? 'started' : 'finished';
  const until = toChoice(options.until ?? usual, ['started', 'finished'], 'unique.until');
  if (replace && until === 'finished') {
    throw new ConfigError("Only a waiting job can be replaced. Leave out until: 'finished'.");
  }
  if (replace && options.scope !== undefined) {
    throw new ConfigError(
      "unique.scope with onConflict: 'replace' would give one job another's arguments. " +
        'Leave out one of the two.',
    );
  }
  if (cache && until === 'started') {
    throw new ConfigError(
      "A job with `cache` is unique until it finishes. Leave out until: 'started' and 'replace'.",
    );
  }
  const ttl = options.ttl === undefined ? undefined : toPositiveMillis(options.ttl, 'unique.ttl');
  return {
    keyOf: keyMaker(options, 'unique', context),
    rule: { until, replace, ttl, cache },
    throws: onConflict === 'throw',
    onDuplicate: toCallback(options.onDuplicate, 'unique.onDuplicate'),
  };
}

/** What `given` leaves out comes from `usual`. */
export function toLifetimes(
  given: ResultLifetimes,
  usual = { fresh: 0, stale: 0 },
): { fresh: number; stale: number } {
  const parts = typeof given === 'object' ? given : { fresh: given };
  checkKeys(parts, ['fresh', 'stale'], 'cache');
  return {
    fresh: toMillis(parts.fresh ?? usual.fresh, 'cache.fresh'),
    stale: toMillis(parts.stale ?? usual.stale, 'cache.stale'),
  };
}
