import { resolve } from 'node:path';
import { checkKeys, invalid, toChoice } from '../../../base/options.js';
import type { Store } from '../../contract/index.js';
import { sqlStore } from '../store.js';
import { SqliteFile } from './database.js';
import { dialect } from './dialect.js';
import { isSqliteDatabase, loadOpener, type OwnDatabase, type SqliteDatabase } from './driver.js';
import { explain } from './errors.js';

export type { SqliteDatabase };

export interface SqliteOptions {
  /**
   * `'normal'`, the default, loses nothing when a process dies, but a power cut may undo the latest
   * commits. `'full'` flushes every commit to disk. A database of your own keeps its own setting.
   */
  synchronous?: 'normal' | 'full';
}

/** A store in a SQLite file: a path, a `sqlite:` URL, or a database that you have opened. */
export function sqlite(source: string | SqliteDatabase, options: SqliteOptions = {}): Store {
  checkKeys(options, ['synchronous'], 'the options of sqlite');
  const synchronous = toChoice(options.synchronous ?? 'normal', ['normal', 'full'], 'synchronous');
  if (isSqliteDatabase(source)) {
    const label = 'your SQLite database';
    return sqlStore({
      label,
      dialect,
      open: async ({ timeout }, migration) => new SqliteFile(source, { label, timeout, migration }),
    });
  }

  const given = typeof source === 'string' ? source.replace(/^sqlite:(\/\/)?/i, '') : '';
  if (given === '' || given.includes('\0')) {
    throw invalid('The SQLite store', 'a path, a sqlite: URL or an open database', source);
  }
  const inMemory = given === ':memory:';
  const path = inMemory ? given : resolve(given);
  const label = `sqlite:${path}`;
  const pragmas = [
    // For a new file. A batch then takes a third fewer writes than with the default of 4096.
    'page_size = 8192',
    'journal_mode = WAL',
    `synchronous = ${synchronous}`,
    'temp_store = MEMORY',
    // Each checkpoint flushes twice, so fewer of them make a difference. The log then reaches 16 MiB.
    'wal_autocheckpoint = 2000',
    `journal_size_limit = ${32 * 1024 * 1024}`,
  ];
  return sqlStore({
    label,
    url: inMemory ? undefined : label,
    dialect,
    async open({ timeout }, migration) {
      const Opener = await loadOpener();
      let database: OwnDatabase | undefined;
      const close = (): void => void database?.close();
      try {
        database = new Opener(path);
        database.exec('PRAGMA busy_timeout = 0');
        return new SqliteFile(database, { label, timeout, migration, own: { pragmas, close } });
      } catch (error) {
        close();
        throw explain(error, label);
      }
    },
  });
}
