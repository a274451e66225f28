import { createRequire } from 'node:module';

/** The driver that the store uses on this Node: two copies of SQLite do not see each other's locks. */
export const Database =
  process.getBuiltinModule('node:sqlite')?.DatabaseSync ??
  createRequire(import.meta.url)('better-sqlite3');
