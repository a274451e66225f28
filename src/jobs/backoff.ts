import { type Duration, toMillis } from '../base/duration.js';
import { checkKeys } from '../base/options.js';

type Delay = (error: unknown, args: unknown, attempt: number) => number;

/** Ready-made values for `retry.delay`. */
export const backoff = {
  /** Six retries over about ten hours, as resque-retry has them. */
  standard: Object.freeze([0, '1m', '10m', '1h', '3h', '6h']) as readonly Duration[],

  /** `base` (1 s), doubling with each attempt up to `max` (1 h). */
  exponential(options: { base?: Duration; max?: Duration } = {}): Delay {
    checkKeys(options, ['base', 'max'], 'the options of backoff.exponential');
    const base = toMillis(options.base ?? '1s', 'base');
    const max = toMillis(options.max ?? '1h', 'max');
    return (_error, _args, attempt) => Math.min(max, base * 2 ** Math.min(attempt - 1, 64));
  },
};
