import type { Attempt } from '../engine/dialect.js';
import { onConflict, type Row, type Statement, type Value } from '../engine/statement.js';
import { fromStored, toStored } from '../engine/text.js';
import type { SqliteDatabase } from './driver.js';

interface Prepared {
  all(...values: Value[]): Row[];
  run(...values: Value[]): unknown;
}

const NO_ROWS: Row[] = [];

const bindable = (value: Value): Value => (typeof value === 'string' ? toStored(value) : value);

/** Runs statements on one SQLite connection, and prepares each only once. */
export class Session {
  readonly database: SqliteDatabase;
  readonly #prepared = new Map<string, Prepared>();

  constructor(database: SqliteDatabase) {
    this.database = database;
  }

  /** Runs to its end without a pause. */
  perform<T>(attempt: Attempt<T>): T {
    const steps = attempt();
    let step = steps.next();
    while (!step.done) step = steps.next(step.value.map((statement) => this.#execute(statement)));
    for (const statement of step.value.last) this.#execute(statement);
    return step.value.value;
  }

  run(text: string): void {
    this.#prepare(text).run();
  }

  /** Never from the cache, as SQLite carries out some pragmas while it prepares them. */
  pragma(text: string): Row {
    return this.#compile(`PRAGMA ${text}`).all()[0] ?? {};
  }

  #execute(statement: Statement): Row[] {
    if (statement.kind === 'sql') {
      const values: Value[] = [];
      const text = statement.render(
        (value) => {
          values.push(bindable(value));
          return '?';
        },
        (list) => {
          values.push(JSON.stringify(list.map(bindable)));
          return '(SELECT value FROM json_each(?))';
        },
      );
      if (text.startsWith('SELECT')) return decoded(this.#prepare(text).all(...values));
      this.#prepare(text).run(...values);
    } else if (statement.kind === 'insert') {
      const { table, columns, rows } = statement;
      const marks = columns.map(() => '?').join();
      const text = `INSERT INTO ${table} (${columns.join()}) VALUES (${marks})${onConflict(statement)}`;
      const insert = this.#prepare(text);
      for (const row of rows) insert.run(...row.map(bindable));
    } else {
      const { table, columns, rows, seqs } = statement;
      const update = this.#prepare(
        `UPDATE ${table} SET ${columns.join(' = ?, ')} = ? WHERE seq = ?`,
      );
      for (const [index, row] of rows.entries()) {
        update.run(...row.map(bindable), seqs[index] as number);
      }
    }
    return NO_ROWS;
  }

  #prepare(text: string): Prepared {
    let prepared = this.#prepared.get(text);
    if (!prepared) {
      prepared = this.#compile(text);
      this.#prepared.set(text, prepared);
    }
    return prepared;
  }

  #compile(text: string): Prepared {
    type Tunable = { safeIntegers?(on: boolean): unknown; setReadBigInts?(on: boolean): unknown };
    const prepared = this.database.prepare(text) as unknown as Prepared & Tunable;
    // The user's own connection may be set to give bigints.
    prepared.safeIntegers?.(false);
    prepared.setReadBigInts?.(false);
    return prepared;
  }
}

function decoded(rows: Row[]): Row[] {
  for (const row of rows) {
    for (const column in row) {
      const value = row[column];
      if (typeof value === 'string' && value.includes('\u0001')) row[column] = fromStored(value);
    }
  }
  return rows;
}
