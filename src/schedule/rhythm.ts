import { toPositiveMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import { invalid } from '../base/options.js';
import { cronTicks, toTimezone } from './cron.js';

export interface Timing {
  cron?: string;
  /** Milliseconds. */
  every?: number;
  timezone: string;
}

const LAST_DATE = 8.64e15;

/** When a schedule ticks. It is a function of time alone, so all processes agree. */
export class Rhythm {
  readonly timing: Timing;
  /** The first tick later than `moment`, or `Infinity`. */
  readonly after: (moment: number) => number;

  constructor({ cron, every, timezone: zone }: Partial<Record<keyof Timing, unknown>>) {
    if ((cron === undefined) === (every === undefined)) {
      throw new ConfigError("Give either `cron`, such as '0 9 * * MON', or `every`, such as '5m'.");
    }
    const timezone = toTimezone(zone ?? 'UTC');
    if (every !== undefined) {
      const period = toPositiveMillis(every, 'every');
      this.timing = { every: period, timezone };
      this.after = (moment) => {
        const tick = (Math.floor(moment / period) + 1) * period;
        return tick > LAST_DATE ? Infinity : tick;
      };
    } else if (typeof cron === 'string') {
      const line = cron.trim().replace(/\s+/g, ' ');
      this.timing = { cron: line, timezone };
      this.after = cronTicks(line, timezone);
    } else throw invalid('cron', "text such as '0 9 * * MON'", cron);
  }

  upcoming(count: number, from: number): number[] {
    const ticks: number[] = [];
    for (let tick = from; ticks.length < count; ticks.push(tick)) {
      tick = this.after(tick);
      if (tick === Infinity) break;
    }
    return ticks;
  }

  /**
   * The last `count` ticks after `from` and up to `to`, in order. It halves the span rather than walk
   * it, as a month without a scheduler may hold millions.
   */
  latest(count: number, from: number, to: number): number[] {
    const first = count > 0 ? this.after(from) : Infinity;
    if (first > to) return [];
    const middle = Math.floor((first + to) / 2);
    const late = this.latest(count, middle, to);
    const early = this.latest(count - late.length, first, middle);
    return [first, ...early, ...late].slice(-count);
  }
}
