import type { Attempt } from '../engine/dialect.js';
import {
  isConstant,
  onConflict,
  type Patch,
  type Row,
  type Statement,
  type Value,
} from '../engine/statement.js';
import { fromStored, toStored } from '../engine/text.js';
import type { SqliteDatabase } from './driver.js';

interface Prepared {
  all(...values: Value[]): Row[];
  run(...values: Value[]): unknown;
}

/** A statement as either driver gives it. */
interface Driven {
  all(...values: Value[]): unknown[];
  run(...values: Value[]): unknown;
  columns(): { name: string }[];
  raw?(on: boolean): unknown;
  safeIntegers?(on: boolean): unknown;
  setReadBigInts?(on: boolean): unknown;
}

const NO_ROWS: Row[] = [];
const IN_LIST = 'IN (SELECT value FROM json_each(?))';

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
          values.push(JSON.stringify(typeof list[0] === 'number' ? list : list.map(bindable)));
          return IN_LIST;
        },
      );
      if (text.startsWith('SELECT')) return this.#prepare(text).all(...values);
      this.#prepare(text).run(...values);
    } else if (statement.kind === 'insert') {
      const { table, columns, rows } = statement;
      const marks = columns.map(() => '?').join();
      const text = `INSERT INTO ${table} (${columns.join()}) VALUES (${marks})${onConflict(statement)}`;
      const insert = this.#prepare(text);
      for (const row of rows) insert.run(...row.map(bindable));
    } else {
      this.#patch(statement);
    }
    return NO_ROWS;
  }

  #patch({ table, columns, rows, seqs }: Patch): void {
    const update = `UPDATE ${table} SET ${columns.join(' = ?, ')} = ? WHERE seq`;
    if (rows.length > 1 && columns.every((_name, column) => isConstant(rows, column))) {
      const all = this.#prepare(`${update} ${IN_LIST}`);
      all.run(...(rows[0] as Value[]).map(bindable), JSON.stringify(seqs));
      return;
    }
    const one = this.#prepare(`${update} = ?`);
    for (const [index, row] of rows.entries()) one.run(...row.map(bindable), seqs[index] as number);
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
    // A failed step is rolled back whole, so SQLite need not keep a journal for each statement.
    const statement = this.database.prepare(text.replace(/^UPDATE/, 'UPDATE OR FAIL')) as Driven;
    // The user's own connection may be set to give bigints.
    statement.safeIntegers?.(false);
    statement.setReadBigInts?.(false);
    const run = statement.run.bind(statement);
    if (!statement.raw || !text.startsWith('SELECT')) {
      return { run, all: (...values) => (statement.all(...values) as Row[]).map(decoded) };
    }
    // better-sqlite3 takes twice as long to make an object as a list.
    statement.raw(true);
    const names = statement.columns().map((column) => column.name);
    return {
      run,
      all: (...values) =>
        (statement.all(...values) as Value[][]).map((cells) => rowOf(names, cells)),
    };
  }
}

const readable = (value: Value): Value => (typeof value === 'string' ? fromStored(value) : value);

function decoded(row: Row): Row {
  return rowOf(Object.keys(row), Object.values(row));
}

function rowOf(names: string[], cells: Value[]): Row {
  const row: Row = {};
  for (let column = 0; column < names.length; column++) {
    row[names[column] as string] = readable(cells[column] as Value);
  }
  return row;
}
