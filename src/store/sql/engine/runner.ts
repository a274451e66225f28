import { randomUUID } from 'node:crypto';
import type { Notice } from '../../contract/index.js';
import type { Attempt, Database, Dialect, Mode } from './dialect.js';
import { addEntry, readEntries } from './entries.js';
import type { Herald } from './herald.js';
import type { Tables } from './schema.js';
import type { Steps } from './statement.js';
import { SHARDS } from './tally.js';
import { type Call, type Scope, Txn } from './txn.js';

/**
 * Work that is done often is an arrow that calls a named generator. A `function*` made for one call
 * gets a hidden class of its own, which keeps all that the call touched alive until a full collection.
 */
export type Work<T> = (txn: Txn) => Steps<T>;

interface Done<T> {
  answer: T;
  notices: Notice[];
  littered: boolean;
}

interface Parts {
  database: Database;
  dialect: Dialect;
  tables: Tables;
  herald: Herald;
  timeout: number;
  /** Called after a write that may have left something to expire. */
  onLitter(): void;
}

/** Runs work on a database. The ways differ in what happens when a commit gets no answer. */
export class Runner {
  readonly #parts: Parts;
  readonly #scope: Scope;

  constructor(parts: Parts) {
    this.#parts = parts;
    const lastShard = Math.floor(Math.random() * SHARDS);
    this.#scope = { dialect: parts.dialect, tables: parts.tables, lastPlace: 0, lastShard };
  }

  get timeout(): number {
    return this.#parts.timeout;
  }

  read<T>(work: Work<T>): Promise<T> {
    return this.#run(work, { write: false, repeatable: true });
  }

  /** The call rejects. */
  write<T>(work: Work<T>, tx?: unknown): Promise<T> {
    return this.#run(work, { write: true, tx });
  }

  /** It is sent again, as doing it twice is no different from doing it once. */
  repeatable<T>(work: Work<T>): Promise<T> {
    return this.#run(work, { write: true, repeatable: true });
  }

  /** As `repeatable`, for work that is committed in the trip that carries it, and sets its own limits. */
  inOneTrip<T>(work: Work<T>): Promise<T> {
    return this.#run(work, { write: true, repeatable: true, bare: true });
  }

  /** It is sent again, and a receipt with its answer keeps it from being done twice. */
  once<T>(work: Work<T>): Promise<T> {
    if (!this.#parts.dialect.concurrent) return this.write(work);
    const receipt = randomUUID();
    // No try outlasts the timeout.
    const ttl = 2 * this.#parts.timeout;
    return this.repeatable((txn) => withReceipt(txn, work, receipt, ttl));
  }

  async #run<T>(work: Work<T>, mode: Mode): Promise<T> {
    const { database, herald, onLitter } = this.#parts;
    const call: Call = { tries: 0, guards: new Set(), foreign: mode.tx !== undefined };
    const done = await database.run(() => this.#attempt(work, mode, call), mode);
    if (!call.foreign) herald.tell(done.notices);
    if (done.littered) onLitter();
    return done.answer;
  }

  *#attempt<T>(work: Work<T>, { write }: Mode, call: Call): ReturnType<Attempt<Done<T>>> {
    const txn = new Txn(this.#scope, call);
    const answer = yield* work(txn);
    if (!write) return { value: { answer, notices: [], littered: false }, last: [] };
    const notices = txn.notices();
    if (notices.length > 0) this.#parts.herald.post(txn, notices, call.foreign);
    const last = txn.finish();
    return { value: { answer, notices, littered: txn.littered }, last };
  }
}

function* withReceipt<T>(txn: Txn, work: Work<T>, receipt: string, ttl: number): Steps<T> {
  const [kept] = txn.retried ? yield* readEntries(txn, [receipt]) : [];
  if (kept !== undefined) return JSON.parse(kept) as T;
  const answer = yield* work(txn);
  addEntry(txn, receipt, JSON.stringify(answer), ttl);
  return answer;
}
