import { StoreError } from '../../../base/errors.js';
import { FORMAT_VERSION } from '../../contract/index.js';
import type { Attempt, Dialect } from './dialect.js';
import { type ColumnType, GUARDS, prefixOf, type Table, type Tables, tablesOf } from './schema.js';
import { raw, type Steps, sql } from './statement.js';

export interface Migration {
  /** Only reads, so a role that may not create tables gets by. True if they are there. */
  check: Attempt<boolean>;
  apply: Attempt<void>;
}

export function migrationOf(dialect: Dialect, namespace: string): Migration {
  const tables = tablesOf(namespace);
  return {
    *check() {
      return { value: yield* isCurrent(dialect, tables), last: [] };
    },
    *apply() {
      if (dialect.lockSchema) yield [dialect.lockSchema(prefixOf(namespace))];
      const done = yield* isCurrent(dialect, tables);
      return { value: undefined, last: done ? [] : schemaOf(dialect, tables).map(raw) };
    },
  };
}

function* isCurrent(dialect: Dialect, tables: Tables): Steps<boolean> {
  const [found = []] = yield [dialect.existing(Object.values(tables).map(({ name }) => name))];
  const names = found.map((row) => row.name as string);
  if (!names.includes(tables.meta.name)) {
    if (names.length === 0) return false;
    // MariaDB reads its list from a folder, and may miss the first of tables that are being made.
    const [again = []] = yield [dialect.existing([tables.meta.name])];
    if (again.length > 0) return false;
    throw new StoreError(
      'STORE_FORMAT',
      `The table ${names[0]} exists, but Backshift did not make it. Choose another namespace.`,
    );
  }
  const [facts = []] = yield [sql`SELECT * FROM ${tables.meta}`];
  const format = facts.find((fact) => fact.name === 'format')?.amount;
  if (format === undefined && facts.length === 0) return false;
  if (format === FORMAT_VERSION) return true;
  throw new StoreError(
    'STORE_FORMAT',
    typeof format === 'number' && format > FORMAT_VERSION
      ? `The tables hold format ${format}, and this release reads format ${FORMAT_VERSION}. Upgrade backshift.`
      : `The table ${tables.meta.name} exists, but Backshift did not make it. Choose another namespace.`,
  );
}

/** Safe to run twice. The format is written last, so that its presence means that all is there. */
export function schemaOf(dialect: Dialect, tables: Tables): string[] {
  const guards = Array.from({ length: GUARDS }, (_, seq) => `(${seq})`).join(', ');
  const facts = `('place', 0), ('format', ${FORMAT_VERSION})`;
  return [
    ...Object.values(tables).flatMap((table) =>
      dialect.createTable(table, columns(dialect, table)),
    ),
    ...(dialect.routines?.(tables) ?? []),
    `INSERT INTO ${tables.guards.name} (seq) VALUES ${guards} ${dialect.unlessTaken('seq')}`,
    `INSERT INTO ${tables.meta.name} (name, amount) VALUES ${facts} ${dialect.unlessTaken('name')}`,
  ];
}

function columns(dialect: Dialect, { layout }: Table): string[] {
  const lines = Object.entries(layout.columns).map(([name, spec]) => {
    const [type, initial] = spec.replace('?', '').split('=') as [ColumnType, string?];
    const required = spec.endsWith('?') || type === 'serial' ? '' : ' NOT NULL';
    return `${name} ${dialect.types[type]}${required}${initial ? ` DEFAULT ${initial}` : ''}`;
  });
  return layout.key ? [...lines, `PRIMARY KEY (${layout.key.join(', ')})`] : lines;
}
