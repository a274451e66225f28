import { Cron } from 'croner';
import { ConfigError, messageOf } from '../base/errors.js';
import { didYouMean, invalid, show } from '../base/options.js';

const FIELDS = ['second', 'minute', 'hour', 'day of the month', 'month', 'day of the week'];
const ALLOWED = ['0-59', '0-59', '0-23', '1-31, L or 15W', '1-12 or JAN-DEC', '0-7 or SUN-SAT'];
const NICKNAMES = '@yearly @annually @monthly @weekly @daily @midnight @hourly'.split(' ');

/** Checks a cron line and its zone, and gives a function that finds the first tick after a moment. */
export function cronTicks(line: string, timezone: string): (moment: number) => number {
  checkLine(line);
  const cron = parse(line, timezone);
  const after = (moment: number): number => cron.nextRun(new Date(moment))?.getTime() ?? Infinity;
  if (after(0) < Infinity) return after;
  throw new ConfigError(
    `The cron line ${show(line)} can never fire: that day of the month is in none of its months.`,
  );
}

export function toTimezone(zone: unknown): string {
  try {
    if (typeof zone !== 'string') throw new TypeError();
    if (zone !== 'UTC') new Intl.DateTimeFormat('en', { timeZone: zone });
    return zone;
  } catch {
    const error = invalid('timezone', "an IANA name such as 'Europe/Paris'", zone);
    if (typeof zone === 'string') {
      error.message += didYouMean(zone, Intl.supportedValuesOf('timeZone'));
    }
    throw error;
  }
}

function parse(line: string, timezone: string): Cron {
  return new Cron(line, {
    // A fixed offset spares croner a slow look-up of the zone for every tick.
    ...(timezone === 'UTC' ? { utcOffset: 0 } : { timezone }),
    sloppyRanges: true,
    // As in Vixie cron: `0 1,13 * * *` names times of day, so a clock change cannot repeat them.
    fixedTimeRule: 'no-wildcard',
  });
}

function checkLine(line: string): void {
  if (line.startsWith('@')) {
    if (NICKNAMES.includes(line.toLowerCase())) return;
    const hint =
      didYouMean(line, NICKNAMES) || ` Use one of ${NICKNAMES.join(', ')}, or \`every\`.`;
    throw new ConfigError(`The cron line ${show(line)} is no known name.${hint}`);
  }
  const fields = line.split(' ');
  if (fields.length !== 5 && fields.length !== 6) {
    const expected = `five fields (${FIELDS.slice(1).join(', ')}), or six with the second first`;
    throw invalid('cron', expected, line);
  }
  // Each is tried alone, as croner's own messages do not always say which field is wrong.
  for (const [index, field] of fields.entries()) {
    const place = index + FIELDS.length - fields.length;
    try {
      parse(FIELDS.map((_, other) => (other === place ? field : '*')).join(' '), 'UTC');
    } catch (cause) {
      const range = /larger than to/.test(messageOf(cause)) ? ' A range must run upward.' : '';
      throw new ConfigError(
        `The ${FIELDS[place]} in the cron line ${show(line)} cannot be ${show(field)}. ` +
          `Use ${ALLOWED[place]}, or *, a list, a range or a step.${range}`,
        { cause },
      );
    }
  }
}
