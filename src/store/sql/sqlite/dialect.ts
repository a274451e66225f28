import { createWithIndexes, type Dialect, rowBeyond } from '../engine/dialect.js';
import { raw, sql } from '../engine/statement.js';

export const dialect: Dialect = {
  concurrent: false,
  snapshots: false,
  types: {
    serial: 'INTEGER PRIMARY KEY',
    int: 'INTEGER',
    long: 'INTEGER',
    digest: 'TEXT',
    name: 'TEXT',
    text: 'TEXT',
  },
  createTable(table, columns) {
    // Entries can be large, and SQLite would read a whole one for each key that it compares.
    const isSmall = table.layout.key && !Object.values(table.layout.columns).includes('text?');
    return createWithIndexes(table, columns, { suffix: isSmall ? ' WITHOUT ROWID' : '' });
  },
  unlessTaken: () => 'ON CONFLICT DO NOTHING',
  existing: (tables) => sql`SELECT name FROM sqlite_master WHERE name COLLATE NOCASE IN ${tables}`,
  clock: (meta) =>
    sql`SELECT ${Date.now() * 1000} AS micros, amount AS place FROM ${meta} WHERE name = 'place'`,
  using: (table, index) => (index ? raw(`${table.name} INDEXED BY ${table.name}_${index}`) : table),
  deleteFrom: (table) => sql`DELETE FROM ${table}`,
  beyond: rowBeyond,
};
