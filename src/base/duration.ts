import { invalid } from './options.js';

/** Milliseconds, or text such as `'500ms'`, `'90s'`, `'1h30m'` or `'40d'`. */
export type Duration = number | string;

/** A `Date`, or ISO 8601 text. */
export type Moment = Date | string;

/**
 * A thousand years. Longer durations, `Infinity` too, are cut to it, so that a moment plus a few of
 * them is still a date, and exact in every store.
 */
export const FOREVER = 1000 * 365 * 86_400_000;

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const PART = /(\d{1,20}(?:\.\d{1,20})?) ?(ms|s|m|h|d|w) ?/y;

/** Whole milliseconds, rounded up so that nothing happens early. `what` names the option. */
export function toMillis(duration: unknown, what: string): number {
  const millis = typeof duration === 'string' ? parse(duration.trim()) : duration;
  if (typeof millis === 'number' && millis >= 0) return Math.min(Math.ceil(millis), FOREVER);
  throw invalid(what, "milliseconds, or text such as '500ms', '90s', '1h30m' or '40d'", duration);
}

export function toPositiveMillis(duration: unknown, what: string): number {
  const millis = toMillis(duration, what);
  if (millis === 0) throw invalid(what, 'longer than 0', duration);
  return millis;
}

function parse(text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  let total: number | undefined;
  for (PART.lastIndex = 0; PART.lastIndex < text.length; ) {
    const part = PART.exec(text);
    if (!part) return undefined;
    total = (total ?? 0) + Number(part[1]) * UNITS[part[2] as keyof typeof UNITS];
  }
  // 1.1 * 1000 is a hair above 1100, which must not round up.
  return total === undefined ? undefined : Number(total.toFixed(3));
}

/** The two largest units of a length of time, as in `1h30m`. */
export function formatDuration(millis: number): string {
  let rest = Math.round(millis);
  if (rest < 1000) return `${rest}ms`;
  if (rest < 60_000) return `${Number((rest / 1000).toFixed(1))}s`;
  const parts: string[] = [];
  for (const unit of ['d', 'h', 'm', 's'] as const) {
    const count = Math.floor(rest / UNITS[unit]);
    rest -= count * UNITS[unit];
    if (count > 0 || parts.length > 0) parts.push(count > 0 ? `${count}${unit}` : '');
  }
  return parts.slice(0, 2).join('');
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$/;

/** Epoch milliseconds. */
export function toEpoch(moment: unknown, what: string): number {
  const epoch = moment instanceof Date ? moment.getTime() : parseIso(moment);
  if (!Number.isNaN(epoch)) return Math.min(Math.max(epoch, 0), 2 * FOREVER);
  const shown = moment instanceof Date ? String(moment) : moment;
  throw invalid(what, "a Date, or a real date in ISO form such as '2027-03-14T09:30:00Z'", shown);
}

function parseIso(text: unknown): number {
  const parts = typeof text === 'string' ? ISO.exec(text) : null;
  if (!parts) return Number.NaN;
  // Date.parse would read February 30 as a day in March.
  const daysInMonth = new Date(Date.UTC(Number(parts[1]), Number(parts[2]), 0)).getUTCDate();
  return Number(parts[3]) > daysInMonth ? Number.NaN : Date.parse(parts[0]);
}
