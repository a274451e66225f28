import { StoreError } from '../../../base/errors.js';
import { FORMAT_VERSION } from '../../contract/index.js';
import type { Attempt, Dialect } from './dialect.js';
import { prefixOf, schemaOf, type Tables, tablesOf } from './schema.js';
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
