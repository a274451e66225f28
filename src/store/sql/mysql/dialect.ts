import type { Dialect } from '../engine/dialect.js';
import type { Table } from '../engine/schema.js';
import { NAME_BYTES } from '../engine/schema.js';
import { type Insert, join, raw, type Sql, sql, type Value } from '../engine/statement.js';
import { toStored } from '../engine/text.js';
import { literal, type Wording } from '../server/wording.js';
import { filled, steadyColumn } from './steady.js';

const using = (table: Table, index?: string): Sql =>
  raw(`${table.name} FORCE INDEX (${index ? `by_${index}` : 'PRIMARY'})`);

const isJobs = (table: string): boolean => table.endsWith('_jobs');

/**
 * InnoDB packs its pages, and rebuilds or splits one when a row grows. So a job's row starts with
 * padding, which gives way to a small result.
 */
const PADDING = `padding VARBINARY(24) DEFAULT '${'.'.repeat(24)}'`;

const inJob = (column: string, value: Value): string =>
  filled(column, value) ?? literal(wording, value);

const compare = (column: string, sign: string, value: Value): Sql =>
  raw(`${column} ${sign} ${inJob(column, value)}`);

export const dialect: Dialect = {
  concurrent: true,
  snapshots: true,
  // Bytes, since no collation that both MySQL and MariaDB have minds case and trailing spaces.
  types: {
    serial: 'BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY',
    int: 'INT',
    long: 'BIGINT',
    digest: 'VARBINARY(64)',
    name: `VARBINARY(${NAME_BYTES})`,
    text: 'LONGBLOB',
  },
  createTable(table, columns) {
    const indexes = Object.entries(table.indexes).map(([name, index]) => {
      return `${index.unique ? 'UNIQUE ' : ''}KEY by_${name} (${index.columns.join(', ')})`;
    });
    const all = isJobs(table.name) ? [...columns.map(steadyColumn), PADDING] : columns;
    const body = [...all, ...indexes].join(',\n  ');
    return [
      `CREATE TABLE IF NOT EXISTS ${table.name} (\n  ${body}\n) ENGINE = InnoDB ROW_FORMAT = DYNAMIC`,
    ];
  },
  unlessTaken: (column) => `ON DUPLICATE KEY UPDATE ${column} = ${column}`,
  existing: (tables) => sql`SELECT table_name AS name FROM information_schema.tables
    WHERE table_schema = DATABASE() AND table_name IN ${tables}`,
  // UNIX_TIMESTAMP(NOW()) goes through local time, which is ambiguous for an hour each autumn.
  clock: () => sql`SELECT TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(6)) AS micros`,
  using,
  deleteFrom: (table) => sql`DELETE ${table} FROM ${using(table)}`,
  equals: (column, text) => compare(column, '=', text),
  // Spelt out, as neither server uses an index for a comparison of rows.
  beyond(columns, sign, values) {
    const term = (column: number, by: string): Sql =>
      compare(columns[column] as string, by, values[column] as Value);
    const ways = columns.map((_name, last) => {
      const equal = columns.slice(0, last).map((_earlier, column) => term(column, '='));
      return sql`(${join([...equal, term(last, sign)], ' AND ')})`;
    });
    return sql`(${join(ways, ' OR ')})`;
  },
};

/** Printable ASCII with no quote and no backslash. */
const HARMLESS = /^[ -&(-[\]-~]*$/;

export const wording: Wording = {
  // Base64 means the same bytes under every character set and sql_mode.
  text(value) {
    if (HARMLESS.test(value)) return `'${value}'`;
    return `FROM_BASE64('${Buffer.from(toStored(value)).toString('base64')}')`;
  },
  amongNumbers: (numbers) => `IN (${numbers.join()})`,
  // Else InnoDB would go on to lock the row that follows.
  limitTo: (rows) => `LIMIT ${rows}`,
  insert(statement) {
    const { table, columns, rows } = statement;
    const spell = (value: Value, column: number): string =>
      isJobs(table) ? inJob(columns[column] as string, value) : literal(wording, value);
    const tuples = rows.map((row) => `(${row.map(spell).join()})`);
    return `INSERT INTO ${table} (${columns.join()}) VALUES ${tuples.join()}${onDuplicate(statement)}`;
  },
  pick: (seqs, values) => `ELT(FIELD(seq, ${seqs.join()}), ${values.join()})`,
  inJob,
  alongWith: (columns) =>
    columns.includes('result') ? ['padding = IF(result IS NULL, padding, NULL)'] : [],
  target: (table) => `${table} FORCE INDEX (PRIMARY)`,
};

function onDuplicate({ conflict }: Insert): string {
  if (!conflict) return '';
  const { key, add = [], set = add.length > 0 ? [] : key.slice(0, 1) } = conflict;
  const changes = [
    ...set.map((column) => `${column} = VALUES(${column})`),
    ...add.map((column) => `${column} = ${column} + VALUES(${column})`),
  ];
  return ` ON DUPLICATE KEY UPDATE ${changes.join(', ')}`;
}
