import { loadDriver } from '../../../base/driver.js';
import { messageOf, StoreError } from '../../../base/errors.js';

/** The part of a `DatabaseSync` of node:sqlite, or a `Database` of better-sqlite3, that is used. */
export interface SqliteDatabase {
  prepare(sql: string): {
    all(...values: never[]): unknown[];
    run(...values: never[]): unknown;
  };
  exec(sql: string): unknown;
}

export type OwnDatabase = SqliteDatabase & { close(): unknown };
type Opener = new (path: string) => OwnDatabase;

export async function loadOpener(): Promise<Opener> {
  const builtIn = loadBuiltIn();
  if (builtIn) return builtIn;
  try {
    return await loadDriver<Opener>('better-sqlite3', 'SQLite', 'better-sqlite3@12');
  } catch (error) {
    throw driverMissing((error as Error).cause ?? error);
  }
}

/** better-sqlite3 loads its compiled part only when the first file is opened. */
export function isUnbuilt(error: unknown): boolean {
  return /bindings file|NODE_MODULE_VERSION|\.node\b/.test(messageOf(error));
}

export function driverMissing(cause: unknown): StoreError {
  const [reason] = messageOf(cause).split('\n');
  return new StoreError(
    'DRIVER_MISSING',
    `This Node has no node:sqlite, and better-sqlite3 did not load (${reason}). ` +
      'Use Node 22.13 or later, or run: npm install better-sqlite3@12. ' +
      'It cannot be bundled, so an app that is bundled into one file needs it installed beside that file.',
    { cause },
  );
}

function loadBuiltIn(): Opener | undefined {
  // Node 22 announces the module as experimental, which is our choice and not the user's to act on.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    const loaded = process.getBuiltinModule('node:sqlite') as { DatabaseSync: Opener } | undefined;
    return loaded?.DatabaseSync;
  } finally {
    process.emitWarning = emitWarning;
  }
}

export function isSqliteDatabase(value: unknown): value is SqliteDatabase {
  const { prepare, exec } = (value ?? {}) as Partial<SqliteDatabase>;
  return typeof prepare === 'function' && typeof exec === 'function';
}

export function isInTransaction(database: SqliteDatabase): boolean {
  const { inTransaction, isTransaction } = database as {
    inTransaction?: boolean;
    isTransaction?: boolean;
  };
  const known = inTransaction ?? isTransaction;
  if (known !== undefined) return known;
  // Before Node 22.16, the only way to tell.
  try {
    database.exec('BEGIN; ROLLBACK');
    return false;
  } catch {
    return true;
  }
}
