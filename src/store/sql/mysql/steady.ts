import { NAME_BYTES } from '../engine/schema.js';
import type { Value } from '../engine/statement.js';
import { toStored } from '../engine/text.js';

/*
 * InnoDB changes a row in place only if every column keeps its size, and a null has none. Otherwise it
 * takes the row out and puts it in again. So the columns that a job's claim and its end write are
 * filled to one size on their way in, and bared on their way out.
 */

/** Stands for null. It is later than any time, so as `expires` it never comes. */
const NO_NUMBER = 2 ** 53;
const NUMBERS = new Set(['run', 'pid', 'started_at', 'finished_at', 'expires']);

/** In bytes. Text is filled with NUL, which stored text never has. Longer text is only slower. */
const WIDTHS: Partial<Record<string, number>> = { worker: 48, line: 16 };

/** The definition of a job's column, such that it starts out filled. */
export function steadyColumn(definition: string): string {
  const [name = ''] = definition.split(' ');
  const start = `NOT NULL DEFAULT ${filled(name, null)}`;
  // MySQL gives a blob no default.
  if (name === 'worker') return `worker VARBINARY(${NAME_BYTES}) ${start}`;
  return NUMBERS.has(name) ? `${definition} ${start}` : definition;
}

/** The literal for a value in a job's column, unless the usual one will do. */
export function filled(column: string, value: Value): string | undefined {
  if (value === null && NUMBERS.has(column)) return `${NO_NUMBER}`;
  const width = WIDTHS[column];
  if (width === undefined) return undefined;
  const hex = Buffer.from(toStored(`${value ?? ''}`)).toString('hex');
  return `x'${hex.padEnd(2 * width, '0')}'`;
}

export function bareNumber(column: string, stored: number): number | null {
  return stored === NO_NUMBER && NUMBERS.has(column) ? null : stored;
}

export function bareText(column: string, stored: string): string | null {
  if (!stored.endsWith('\0')) return stored;
  const text = stored.slice(0, stored.indexOf('\0'));
  return text === '' && column === 'worker' ? null : text;
}
