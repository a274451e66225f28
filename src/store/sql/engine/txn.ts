import type { Notice } from '../../contract/index.js';
import { Bulletin } from './bulletin.js';
import { type Dialect, Restart } from './dialect.js';
import { JobChanges } from './job-changes.js';
import { type JobRow, WAITING } from './job-row.js';
import { GUARDS, type Table, type Tables } from './schema.js';
import {
  type Row,
  raw,
  type Sql,
  type Statement,
  type Steps,
  sql,
  type Value,
} from './statement.js';
import { SHARDS, Tally } from './tally.js';

/** What the transactions of one connection share. */
export interface Scope {
  readonly dialect: Dialect;
  readonly tables: Tables;
  lastPlace: number;
  lastShard: number;
}

/** What the tries of one call share. */
export interface Call {
  tries: number;
  /** The guards that earlier tries needed. */
  readonly guards: Set<number>;
  /** It runs in the caller's transaction, which may stay open for long. */
  readonly foreign: boolean;
}

const NOTHING = raw('');
const FOR_UPDATE = raw('FOR UPDATE');
const SKIP_LOCKED = raw('FOR UPDATE SKIP LOCKED');

/** The guard of a lock's or a rate limit's gate. */
export function guardOf(gate: string): number {
  return Buffer.from(gate.slice(0, 4), 'base64url').readUInt8() % GUARDS;
}

/**
 * One try at one transaction. Writes wait for the next read or the commit, and share its round trip.
 *
 * To keep deadlocks rare, rows are locked in this order: workers and lanes, unique keys, guards, jobs,
 * counts. A guard covers the locks and rate limits that hash to it. One that turns out to be needed
 * too late is taken only if it is free; otherwise the transaction starts again, and asks for it first.
 */
export class Txn {
  readonly dialect: Dialect;
  readonly tables: Tables;
  readonly tally = new Tally();
  readonly jobs = new JobChanges(this.tally);
  readonly bulletin = new Bulletin();
  /** Others could wait a long time for what this transaction locks. */
  readonly lingers: boolean;
  readonly retried: boolean;
  readonly forUpdate: Sql;
  readonly skipLocked: Sql;
  /** It wrote rows that somebody must clear away later, even if no worker ever runs. */
  littered: boolean;
  readonly #scope: Scope;
  readonly #call: Call;
  readonly #guards = new Set<number>();
  readonly #memos = new Map<string, unknown>();
  #writes: Statement[] = [];
  #now: number | undefined;
  #gavePlace = false;
  #mayWaitForGuards = true;

  constructor(scope: Scope, call: Call) {
    this.#scope = scope;
    this.#call = call;
    this.dialect = scope.dialect;
    this.tables = scope.tables;
    this.retried = call.tries++ > 0;
    this.lingers = call.foreign && scope.dialect.concurrent;
    this.littered = this.lingers;
    this.forUpdate = scope.dialect.concurrent ? FOR_UPDATE : NOTHING;
    this.skipLocked = scope.dialect.concurrent ? SKIP_LOCKED : NOTHING;
  }

  /** The store's time, which comes with the first read. */
  get now(): number {
    if (this.#now === undefined) throw new Error('The clock has not been read yet.');
    return this.#now;
  }

  *clock(): Steps<number> {
    if (this.#now === undefined) yield* this.readAll([]);
    return this.now;
  }

  /** No job that was put anywhere before this transaction has a later place. */
  get lastPlace(): number {
    return this.#scope.lastPlace;
  }

  /** A place behind all that were given before. Places follow the store's clock, in microseconds. */
  back(): number {
    this.#gavePlace = true;
    return ++this.#scope.lastPlace;
  }

  /** The database gave out places up to this one. */
  pass(place: number): void {
    this.#scope.lastPlace = Math.max(this.#scope.lastPlace, place);
  }

  /** Gives up to `count` places ahead of all others, the foremost first. */
  front(count: number): () => number {
    let next: number | undefined;
    return () => {
      if (next === undefined) {
        this.#scope.lastPlace += count;
        next = -this.back();
      }
      return next++;
    };
  }

  from(table: keyof Tables, index?: string): Sql {
    return this.dialect.using(this.tables[table], index);
  }

  /** The only way to compare these columns of a job, which a dialect may store in a form of its own. */
  is(column: 'line' | 'worker', text: string): Sql {
    return this.dialect.equals?.(column, text) ?? sql`${raw(column)} = ${text}`;
  }

  delete(table: keyof Tables, where: Sql): void {
    this.write(sql`${this.dialect.deleteFrom(this.tables[table])} WHERE ${where}`);
  }

  write(statement: Statement): void {
    this.#writes.push(statement);
  }

  /** Joins the insert before it, if that was given the very same `columns`. */
  insert(table: Table, columns: readonly string[], row: Value[]): void {
    const last = this.#writes.at(-1);
    if (last?.kind === 'insert' && last.columns === columns) last.rows.push(row);
    else this.write({ kind: 'insert', table: table.name, columns, rows: [row] });
  }

  *read<R = Row>(query: Sql): Steps<R[]> {
    return (yield* this.readAll([query]))[0] as R[];
  }

  /** Reads without the clock and before any write, and gives the last statement's first row. */
  *ask<R = Row>(...statements: Sql[]): Steps<R | undefined> {
    return (yield statements).at(-1)?.[0] as R | undefined;
  }

  *readAll(queries: Sql[]): Steps<Row[][]> {
    const clock = this.#now === undefined ? [this.dialect.clock(this.tables.meta)] : [];
    const statements = [...clock, ...this.#flush(), ...queries];
    if (statements.length === 0) return [];
    const results = yield statements;
    if (this.#now === undefined) {
      const { micros, place = 0 } = (results[0] as Row[])[0] as { micros: number; place?: number };
      this.#now = Math.floor(micros / 1000);
      this.#scope.lastPlace = Math.max(this.#scope.lastPlace, micros, place);
    }
    return results.slice(results.length - queries.length);
  }

  /** Reads with a query that locks jobs. */
  *lockWith<R = JobRow>(query: Sql): Steps<R[]> {
    if (this.#mayWaitForGuards) yield* this.guard([]);
    this.#mayWaitForGuards = false;
    return yield* this.read<R>(query);
  }

  /** Locks and loads those of these jobs that exist, and gives them in the order asked. */
  *lockJobs(seqs: number[]): Steps<JobRow[]> {
    const { loaded } = this.jobs;
    const missing = seqs.filter((seq) => !loaded.has(seq));
    if (missing.length > 0) {
      const rows = yield* this.lockWith(
        sql`SELECT * FROM ${this.from('jobs')} WHERE seq IN ${missing} ORDER BY seq ${this.forUpdate}`,
      );
      for (const row of rows) this.jobs.adopt(row);
    }
    return seqs.flatMap((seq) => loaded.get(seq) ?? []);
  }

  /** To be called before jobs are locked by any way but `lockWith`. */
  stopWaitingForGuards(): void {
    this.#mayWaitForGuards = false;
  }

  /** Tells workers of a job that has become ready. */
  announce(job: Pick<JobRow, 'queue' | 'tier' | 'place'>): void {
    this.bulletin.ready.add(job.queue);
    if (job.tier < 0 || job.place < 0 || this.lingers) this.tally.jump(job.queue);
  }

  /** Asks for a guard to be taken before any job is locked. */
  foresee(guard: number): void {
    this.#call.guards.add(guard);
  }

  *guard(gates: Iterable<string>): Steps<void> {
    if (!this.dialect.concurrent) return;
    for (const gate of gates) this.foresee(guardOf(gate));
    const wanted = [...this.#call.guards].filter((guard) => !this.#guards.has(guard));
    if (wanted.length === 0) return;
    const how = this.#mayWaitForGuards ? FOR_UPDATE : SKIP_LOCKED;
    this.#mayWaitForGuards = false;
    const taken = yield* this.read(
      sql`SELECT seq FROM ${this.from('guards')} WHERE seq IN ${wanted} ORDER BY seq ${how}`,
    );
    if (taken.length < wanted.length) {
      // Each try may meet other jobs with other keys. Holding every guard is sure to end that.
      if (this.#call.tries > 2) for (let guard = 0; guard < GUARDS; guard++) this.foresee(guard);
      throw new Restart();
    }
    for (const guard of wanted) this.#guards.add(guard);
  }

  /** What a part of the store remembers for the length of this transaction. */
  memo<T>(topic: string): Map<string, T> {
    if (!this.#memos.has(topic)) this.#memos.set(topic, new Map());
    return this.#memos.get(topic) as Map<string, T>;
  }

  /** What to tell listeners at the commit. */
  notices(): Notice[] {
    if (this.dialect.concurrent) {
      // A worker that looked meanwhile has skipped these locked rows, and may have gone to sleep.
      for (const { state, queue } of this.jobs.loaded.values())
        if (state === WAITING) this.bulletin.ready.add(queue);
    }
    return this.bulletin.notices();
  }

  /** All that is left to write. */
  finish(): Statement[] {
    const scope = this.#scope;
    if (this.#gavePlace && !this.dialect.concurrent) {
      this.write(
        sql`UPDATE ${this.tables.meta} SET amount = ${scope.lastPlace} WHERE name = 'place'`,
      );
    }
    const counts = this.tally.statement(this.tables.queues, () => this.shard());
    if (counts) this.write(counts);
    return this.#flush();
  }

  /** Which row of a queue takes this transaction's counts. */
  shard(): number {
    if (!this.dialect.concurrent) return 0;
    // A row that nobody else wants. Housekeeping folds it into the others.
    return this.lingers ? SHARDS + this.back() : ++this.#scope.lastShard % SHARDS;
  }

  #flush(): Statement[] {
    const statements = this.jobs.flush(this.dialect, this.tables.jobs).concat(this.#writes);
    this.#writes = [];
    return statements;
  }
}
