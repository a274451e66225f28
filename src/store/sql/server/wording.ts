import {
  type Insert,
  isConstant,
  isRange,
  type Patch,
  type Row,
  type Statement,
  type Value,
} from '../engine/statement.js';
import type { Abandonable } from './server.js';

/**
 * How a server's dialect spells statements. Values are written into the text, which lets several
 * statements share a round trip and needs nothing prepared, so it passes through any pooler.
 */
export interface Wording {
  text(value: string): string;
  /** Stands for `IN` and a list of whole numbers. */
  amongNumbers(numbers: readonly number[]): string;
  /** Ends an `UPDATE` of a range of rows, all of which exist. */
  limitTo?(rows: number): string;
  insert(statement: Insert): string;
  /** An expression that has the nth of `values` in the row that has the nth of `seqs`. */
  pick(seqs: number[], values: string[]): string;
  /** Stands for `literal`, where a value is written to a job's column. */
  inJob?(column: string, value: Value): string;
  /** Assignments of the dialect's own, for when these columns of a job change. */
  alongWith?(columns: readonly string[]): string[];
  /** A table to be updated by its key. */
  target(table: string): string;
}

export function literal(wording: Wording, value: Value): string {
  if (typeof value === 'string') return wording.text(value);
  if (value === null) return 'NULL';
  // The space keeps a minus sign from joining the one before it into a comment.
  if (Number.isFinite(value)) return value < 0 ? ` ${value}` : `${value}`;
  throw new TypeError(
    `A SQL store cannot keep a value of type ${typeof value} where a number belongs`,
  );
}

/** MariaDB takes 16 MiB a statement by default, and the longest row must fit beside the others. */
const PIECE_BYTES = 1024 * 1024;
const PIECE_ROWS = 1000;

/** Packs statements into round trips of up to `most` characters, and gives the rows of each. */
export async function sendInTrips(
  wording: Wording,
  statements: Statement[],
  most: number,
  trip: (texts: string[]) => Promise<Row[][]>,
  call: Abandonable | undefined,
): Promise<Row[][]> {
  const trips: string[][] = [];
  let count = 0;
  let size = Infinity;
  const firsts = statements.map((statement) => {
    const first = count;
    for (const text of spell(wording, statement)) {
      if (size + text.length > most) {
        trips.push([]);
        size = 0;
      }
      trips.at(-1)?.push(text);
      size += text.length;
      count++;
    }
    return first;
  });
  let results: Row[][] = [];
  for (const texts of trips) if (!call?.abandoned) results = results.concat(await trip(texts));
  return firsts.map((index) => results[index] ?? []);
}

/** One text for most statements, and several for one with many or large rows. */
function spell(wording: Wording, statement: Statement): string[] {
  if (statement.kind === 'sql') {
    const one = (value: Value): string => literal(wording, value);
    const among = (list: readonly Value[]): string =>
      list.length > 0 && list.every(Number.isSafeInteger)
        ? wording.amongNumbers(list as number[])
        : `IN (${list.map(one).join() || 'NULL'})`;
    return [statement.render(one, among)];
  }
  return cuts(statement.rows).map(([from, to]) => {
    const rows = statement.rows.slice(from, to);
    if (statement.kind === 'insert') return wording.insert({ ...statement, rows });
    return patch(wording, { ...statement, rows, seqs: statement.seqs.slice(from, to) });
  });
}

function cuts(rows: Value[][]): [number, number][] {
  const pieces: [number, number][] = [];
  let from = 0;
  let bytes = 0;
  for (const [index, row] of rows.entries()) {
    let size = 0;
    for (const value of row) if (typeof value === 'string') size += value.length;
    if (index > from && (bytes + size > PIECE_BYTES || index - from === PIECE_ROWS)) {
      pieces.push([from, index]);
      [from, bytes] = [index, 0];
    }
    bytes += size;
  }
  return [...pieces, [from, rows.length]];
}

function patch(wording: Wording, { table, columns, seqs, rows }: Patch): string {
  const changes = columns.map((name, column) => {
    const spelt = (row: Value[]): string =>
      wording.inJob?.(name, row[column] as Value) ?? literal(wording, row[column] as Value);
    const constant = isConstant(rows, column);
    return `${name} = ${constant ? spelt(rows[0] as Value[]) : wording.pick(seqs, rows.map(spelt))}`;
  });
  changes.push(...(wording.alongWith?.(columns) ?? []));
  const among = isRange(seqs)
    ? `BETWEEN ${seqs[0]} AND ${seqs.at(-1)} ${wording.limitTo?.(seqs.length) ?? ''}`
    : wording.amongNumbers(seqs);
  return `UPDATE ${wording.target(table)} SET ${changes.join(', ')} WHERE seq ${among}`;
}
