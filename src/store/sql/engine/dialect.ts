import type { Finding } from '../../contract/index.js';
import type { ColumnType, Table, Tables } from './schema.js';
import { join, raw, type Sql, type Statement, type Steps, sql, type Value } from './statement.js';

/** Where the SQL of the three databases differs. */
export interface Dialect {
  /** Transactions run side by side, so they must lock what they rely on. SQLite's take turns. */
  readonly concurrent: boolean;
  /** A caller's transaction reads the past, unless it locks what it reads. */
  readonly snapshots: boolean;
  readonly types: Record<ColumnType, string>;
  createTable(table: Table, columns: string[]): string[];
  /** Statements that make what the database runs by itself, beside the tables. */
  routines?(tables: Tables): string[];
  /** The end of an `INSERT` that leaves a row alone if its key, `column`, is taken. */
  unlessTaken(column: string): string;
  /** Those of these tables that exist, as `name`. */
  existing(tables: string[]): Sql;
  /** Keeps others from making the same tables until this transaction ends. */
  lockSchema?(prefix: string): Sql;
  /** The time as `micros`, and where transactions take turns, the last place given out as `place`. */
  clock(meta: Table): Sql;
  /** A table, to be read by this index or else by its key, whatever the statistics say. */
  using(table: Table, index?: string): Sql;
  deleteFrom(table: Table): Sql;
  /** For a dialect that stores these columns of a job in a form of its own. */
  equals?(column: 'line' | 'worker', text: string): Sql;
  /** Jobs that come before or after these values, in the order of these columns. */
  beyond(columns: readonly string[], sign: '<' | '>', values: readonly Value[]): Sql;
  /** Tells listeners at the commit. Without it, notices go through a table that they poll. */
  notify?(channel: string, payload: string): Sql;
}

export function rowBeyond(columns: readonly string[], sign: string, values: readonly Value[]): Sql {
  const row = values.map((value) => sql`${value}`);
  return sql`(${raw(columns.join(', '))}) ${raw(sign)} (${join(row, ', ')})`;
}

interface Tuning {
  /** Ends the statement that makes the table. */
  suffix: string;
  /** Follows the columns of a unique index. */
  uniqueSuffix?: string;
  /** Limits an index that starts with this column. */
  condition?(first: string): string | undefined;
}

/** `CREATE TABLE` and `CREATE INDEX`, as SQLite and PostgreSQL share them. */
export function createWithIndexes(
  table: Table,
  columns: string[],
  { suffix, uniqueSuffix = '', condition }: Tuning,
): string[] {
  const indexes = Object.entries(table.indexes).map(([name, index]) => {
    const kind = index.unique ? 'UNIQUE INDEX' : 'INDEX';
    const first = index.columns[0] as string;
    const only = index.sparse ? `${first} IS NOT NULL` : condition?.(first);
    const where = only ? ` WHERE ${only}` : '';
    const storage = index.unique ? uniqueSuffix : '';
    const on = `${table.name} (${index.columns.join(', ')})${storage}${where}`;
    return `CREATE ${kind} IF NOT EXISTS ${table.name}_${name} ON ${on}`;
  });
  const body = columns.join(',\n  ');
  return [`CREATE TABLE IF NOT EXISTS ${table.name} (\n  ${body}\n)${suffix}`, ...indexes];
}

/** One try at a call. Its `last` statements go out together with the commit. */
export type Attempt<T> = () => Steps<{ value: T; last: Statement[] }>;

export interface Mode {
  write: boolean;
  /** It may be tried again when nobody knows whether its commit arrived. */
  repeatable?: boolean;
  /** Its one round trip commits by itself, and nothing is sent around it. */
  bare?: boolean;
  /** The caller's open transaction, to be used in place of one of our own. */
  tx?: unknown;
}

/** Giving up before the caller does lets the store say why, and clean up before they go on. */
export const ownShareOf = (timeout: number): number => Math.ceil(timeout * 0.9);

/** Thrown by an attempt that wants to be rolled back and tried again. */
export class Restart extends Error {}

/** An open database with its tables made. It tries an attempt until it holds or time is up. */
export interface Database {
  run<T>(attempt: Attempt<T>, mode: Mode): Promise<T>;
  /** Hears what `Dialect.notify` sends, and `undefined` when some of it may have been missed. */
  subscribe?(channel: string, hear: (payload: string | undefined) => void): () => void;
  /** Without `subscribe`: how often to look for notices. */
  readonly pollEvery: number;
  /** Reads would see a transaction of the user's own, which may yet be rolled back. */
  readonly borrowed?: boolean;
  diagnose(): Promise<Finding[]>;
  close(): Promise<void>;
}
