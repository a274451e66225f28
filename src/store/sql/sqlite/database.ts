import { realpathSync } from 'node:fs';
import { formatDuration } from '../../../base/duration.js';
import { ConfigError, StoreError } from '../../../base/errors.js';
import { invalid } from '../../../base/options.js';
import type { Finding } from '../../contract/index.js';
import { type Attempt, type Database, type Mode, ownShareOf } from '../engine/dialect.js';
import type { Migration } from '../engine/migration.js';
import { diagnose } from './diagnose.js';
import { isInTransaction, isSqliteDatabase, type SqliteDatabase } from './driver.js';
import { explain, isBusy, isClash } from './errors.js';
import { Session } from './session.js';
import { BUSY, Turns } from './turns.js';

export interface Setup {
  label: string;
  timeout: number;
  migration: Migration;
  /** For a connection that we opened: its settings, and how to close it. */
  own?: { pragmas: string[]; close(): void };
}

export class SqliteFile implements Database {
  readonly pollEvery = 10;
  readonly #session: Session;
  readonly #setup: Setup;
  readonly #turns: Turns;
  readonly #callers = new WeakMap<SqliteDatabase, Session>();
  #ready = false;
  #closed = false;

  constructor(database: SqliteDatabase, setup: Setup) {
    this.#session = new Session(database);
    this.#setup = setup;
    this.#turns = new Turns(ownShareOf(setup.timeout), () => this.#late());
    this.#callers.set(database, this.#session);
    // If the file is locked, the first call tries again. The lock may be that of the very transaction
    // in which the caller is about to enqueue, so to wait here could be to wait for ever.
    this.#unlessBusy(() => this.#prepare());
  }

  get borrowed(): boolean {
    return !this.#setup.own && isInTransaction(this.#session.database);
  }

  async run<T>(attempt: Attempt<T>, { write, tx }: Mode): Promise<T> {
    if (this.#closed) throw this.#gone();
    if (tx !== undefined) return this.#runInCallers(attempt, tx);
    const step = (): T | typeof BUSY =>
      this.#unlessBusy(() => {
        if (this.#prepare() === BUSY) return BUSY;
        return write ? this.#transact(attempt) : this.#session.perform(attempt);
      });
    if (write) return this.#turns.take(step);
    // Readers wait for no writer. They still yield, or a loop of them would hold up the event loop.
    await new Promise(setImmediate);
    if (this.#closed) throw this.#gone();
    const value = step();
    return value === BUSY ? this.#turns.take(step) : value;
  }

  async diagnose(): Promise<Finding[]> {
    return diagnose(this.#session, this.#setup.label);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#turns.finish(() => this.#gone());
    this.#setup.own?.close();
  }

  #prepare(): typeof BUSY | undefined {
    if (this.#ready) return undefined;
    if (this.borrowed) return BUSY;
    const { own, migration } = this.#setup;
    // First, so that a file which is not ours is left as it was.
    const isCurrent = this.#session.perform(migration.check);
    for (const pragma of own?.pragmas ?? []) this.#session.database.exec(`PRAGMA ${pragma}`);
    if (!isCurrent && this.#transact(migration.apply) === BUSY) return BUSY;
    this.#ready = true;
    return undefined;
  }

  #transact<T>(attempt: Attempt<T>): T | typeof BUSY {
    if (this.borrowed) return BUSY;
    const session = this.#session;
    return retryingClash(() => {
      this.#begin();
      try {
        const value = session.perform(attempt);
        session.run('COMMIT');
        return value;
      } catch (error) {
        if (isInTransaction(session.database)) session.run('ROLLBACK');
        throw error;
      }
    });
  }

  #begin(): void {
    const session = this.#session;
    // The user's connection has a busy timeout of their own, which would block the event loop.
    const patience = this.#setup.own ? 0 : Number(session.pragma('busy_timeout').timeout);
    if (patience > 0) session.database.exec('PRAGMA busy_timeout = 0');
    try {
      session.run('BEGIN IMMEDIATE');
    } finally {
      if (patience > 0) session.database.exec(`PRAGMA busy_timeout = ${patience}`);
    }
  }

  async #runInCallers<T>(attempt: Attempt<T>, tx: unknown): Promise<T> {
    const session = this.#sessionOf(tx);
    const step = (): T => {
      if (!isInTransaction(session.database)) {
        throw new ConfigError(
          'The option tx has no open transaction. Run BEGIN IMMEDIATE first, and await the enqueue before COMMIT.',
        );
      }
      session.run('SAVEPOINT backshift');
      try {
        if (!this.#ready) session.perform(this.#setup.migration.apply);
        return session.perform(attempt);
      } catch (error) {
        if (isInTransaction(session.database)) session.run('ROLLBACK TO backshift');
        throw error;
      } finally {
        if (isInTransaction(session.database)) session.run('RELEASE backshift');
      }
    };
    const value = this.#unlessBusy(() => retryingClash(step));
    if (value !== BUSY) return value;
    // A transaction that has read cannot wait for the lock: whoever has it makes its reads out of date.
    throw new StoreError(
      'STORE_UNAVAILABLE',
      `${this.#setup.label}: another connection wrote after the transaction in tx began. ` +
        'Begin it with BEGIN IMMEDIATE, which takes the write lock at once.',
    );
  }

  #sessionOf(tx: unknown): Session {
    if (!isSqliteDatabase(tx))
      throw invalid('tx', 'a database of node:sqlite or better-sqlite3', tx);
    let session = this.#callers.get(tx);
    if (session) return session;
    session = new Session(tx);
    const file = fileOf(session);
    if (file === undefined || file !== fileOf(this.#session)) {
      throw new ConfigError(
        `The option tx is open on ${file ?? 'a database in memory'}, but the jobs are in ${this.#setup.label}. ` +
          'Use one file for both.',
      );
    }
    this.#callers.set(tx, session);
    return session;
  }

  #unlessBusy<T>(step: () => T): T | typeof BUSY {
    try {
      return step();
    } catch (error) {
      if (isBusy(error)) return BUSY;
      throw explain(error, this.#setup.label);
    }
  }

  #late(): StoreError {
    const { label, timeout } = this.#setup;
    return new StoreError(
      'STORE_UNAVAILABLE',
      `${label} stayed locked for ${formatDuration(timeout)}. Look for a transaction that stays open on it. ` +
        'To enqueue from inside one, pass it as tx.',
    );
  }

  #gone(): StoreError {
    return new StoreError('STORE_CLOSED', `The connection to ${this.#setup.label} is closed.`);
  }
}

/** A second try looks at every id before it inserts. */
function retryingClash<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!isClash(error)) throw error;
    return step();
  }
}

function fileOf(session: Session): string | undefined {
  const { file } = session.pragma('database_list');
  return file ? realpathSync(String(file)) : undefined;
}
