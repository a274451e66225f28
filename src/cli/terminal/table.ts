import { formatDuration } from '../../base/duration.js';
import { printable } from '../../base/printable.js';

type Cell = string | number | undefined;

/** A line a row, under the keys as headings. Numbers stand to the right. */
export function table(rows: readonly Record<string, Cell>[], whenEmpty: string): string[] {
  if (rows[0] === undefined) return [whenEmpty];
  const columns = Object.keys(rows[0]).map((key) => {
    const cells = [key.toUpperCase(), ...rows.map((row) => printable(String(row[key] ?? '-')))];
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0);
    const numeric = rows.some((row) => typeof row[key] === 'number');
    return cells.map((cell) => (numeric ? cell.padStart(width) : cell.padEnd(width)));
  });
  return Array.from({ length: rows.length + 1 }, (_, line) =>
    columns
      .map((cells) => cells[line])
      .join('  ')
      .trimEnd(),
  );
}

export function clip(text: string, length = 60): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

/** As in `5m ago` and `in 1h30m`. */
export function relative(moment: Date | undefined): string | undefined {
  if (moment === undefined) return undefined;
  const ahead = moment.getTime() - Date.now();
  return ahead > 0 ? `in ${formatDuration(ahead)}` : `${formatDuration(-ahead)} ago`;
}

/** As in `1 job` and `2 jobs`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
