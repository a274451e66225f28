import { deferred } from '../../../base/deferred.js';
import { formatDuration } from '../../../base/duration.js';
import { BackshiftError, messageOf, StoreError } from '../../../base/errors.js';
import { settlesWithin, sleep, within } from '../../../base/timer.js';
import type { Finding } from '../../contract/index.js';
import { type Attempt, type Database, type Mode, ownShareOf, Restart } from '../engine/dialect.js';
import type { Migration } from '../engine/migration.js';
import { raw } from '../engine/statement.js';
import type { Frame, Link, PooledLink, Query, Server, Trouble } from './server.js';
import { LOCK_ADVICE } from './source.js';
import { Spare } from './spare.js';

/** Tables take a while to make, and a caller who gives up meanwhile should find them there next time. */
const MIGRATION_TIME = 60_000;
const MOST_RECONNECTS = 2;
const MOST_TRIES_IN_CALLERS = 8;
/**
 * A try waits this share of its call's remaining time for a lock, and then starts again. That frees
 * its own locks for those behind it, and ends a deadlock that PostgreSQL would take a second to see.
 */
const LOCK_SHARE = 1 / 3;
/** With this share left, a blocked call gives up. Meeting its deadline would cost every connection. */
const LAST_SHARE = 1 / 4;

const NO_FRAME: Frame = { open: [], each: [], commit: [], rollback: [] };
const SAVEPOINT = [raw('SAVEPOINT backshift')];
const RELEASE = [raw('RELEASE SAVEPOINT backshift')];
const ROLL_BACK = [raw('ROLLBACK TO SAVEPOINT backshift')];

const EXPLANATIONS = {
  broken: [
    'STORE_UNAVAILABLE',
    'Check that the server runs, takes writes, and is at this address.',
  ],
  blocked: ['STORE_UNAVAILABLE', LOCK_ADVICE],
  clash: ['STORE_FAILED', 'Roll the transaction in tx back, and run it again.'],
} as const;

/** How far one call has got. */
interface Flight {
  readonly deadline: number;
  /** From then on, it does not wait for a lock again. */
  readonly lastCall: number;
  abandoned: boolean;
  /** The current try has sent its commit. */
  committing: boolean;
  abandon?: () => void;
}

/** Runs attempts on a server's connections, and mends what goes wrong with them. */
export class ServerDatabase implements Database {
  readonly pollEvery = 100;
  readonly subscribe: Database['subscribe'];
  readonly #server: Server;
  readonly #label: string;
  readonly #timeout: number;
  /** Without their answers, which a Set that churns would keep alive into the old generation. */
  readonly #flights = new Set<Flight>();
  readonly #spare = new Spare();
  readonly #landed = deferred();
  /** A connection that was first used before the latest failure is replaced. */
  readonly #eraOf = new WeakMap<object, number>();
  readonly #turnsOf = new WeakMap<object, Promise<unknown>>();
  #era = 0;
  #closed = false;

  constructor(server: Server, label: string, timeout: number) {
    this.#server = server;
    this.#label = label;
    this.#timeout = timeout;
    this.subscribe = server.subscribe?.bind(server);
  }

  static async open(server: Server, label: string, timeout: number, migration: Migration) {
    const database = new ServerDatabase(server, label, timeout);
    try {
      await server.learn?.(database.#query);
      if (!(await database.run(migration.check, { write: false, repeatable: true }))) {
        const time = Math.max(timeout, MIGRATION_TIME);
        await database.run(migration.apply, { write: true, repeatable: true }, time);
      }
      return database;
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  async run<T>(attempt: Attempt<T>, mode: Mode, timeout = this.#timeout): Promise<T> {
    if (this.#closed) throw this.#gone();
    const time = ownShareOf(timeout);
    const deadline = performance.now() + time;
    const flight: Flight = {
      deadline,
      lastCall: deadline - time * LAST_SHARE,
      abandoned: false,
      committing: false,
    };
    const work =
      mode.tx === undefined
        ? this.#inOwn(attempt, mode, flight)
        : this.#inCallers(attempt, this.#server.borrow(mode.tx), flight);
    let late: Error | undefined;
    const answer = within(time, work, () => (late = this.#late(timeout)));
    this.#flights.add(flight);
    try {
      return await answer;
    } catch (error) {
      if (error === late) this.#abandon(flight);
      throw this.#explain(error);
    } finally {
      this.#flights.delete(flight);
      if (this.#closed && this.#flights.size === 0) this.#landed.resolve();
    }
  }

  diagnose(): Promise<Finding[]> {
    return this.#server.diagnose(this.#query);
  }

  readonly #query: Query = (text) =>
    this.run(
      function* () {
        return { value: (yield [raw(text)])[0] ?? [], last: [] };
      },
      { write: false, repeatable: true },
    );

  async close(): Promise<void> {
    this.#closed = true;
    this.#spare.release();
    if (this.#flights.size > 0) await settlesWithin(this.#timeout / 2, this.#landed.promise);
    for (const flight of this.#flights) this.#abandon(flight);
    await settlesWithin(this.#timeout / 4, this.#server.close());
  }

  async #inOwn<T>(attempt: Attempt<T>, mode: Mode, flight: Flight): Promise<T> {
    for (let clashes = 0, reconnects = 0; ; ) {
      const link = await this.#acquire(flight);
      const left = Math.max(1, Math.ceil(flight.deadline - performance.now()));
      const patience = { lock: Math.ceil(left * LOCK_SHARE), idle: left };
      const frame = mode.bare ? NO_FRAME : this.#server.frame(mode, patience);
      // V8 would put an arrow that is assigned to a property straight into the old generation.
      flight.abandon = this.#cutOff.bind(this, link);
      let reusable = false;
      try {
        const value = await this.#perform(attempt, link, frame, flight);
        reusable = true;
        return value;
      } catch (error) {
        if (flight.abandoned) throw error;
        const { kind } = this.#troubleOf(error);
        if (kind === 'broken') {
          this.#distrust();
          if (flight.committing && !mode.repeatable) throw error;
          if (++reconnects > MOST_RECONNECTS) throw error;
          continue;
        }
        reusable = await link.send(frame.rollback).then(
          () => true,
          () => false,
        );
        if (kind === 'refused') throw error;
        if (kind === 'blocked' && performance.now() > flight.lastCall) throw error;
      } finally {
        flight.abandon = undefined;
        if (!flight.abandoned) this.#putAway(link, reusable);
      }
      if (++clashes > 2) await sleep(Math.random() * Math.min(2 ** clashes, 100));
    }
  }

  async #acquire(flight: Flight): Promise<PooledLink> {
    while (!flight.abandoned) {
      const link = this.#spare.take() ?? (await this.#server.acquire());
      if ((this.#eraOf.get(link.identity) ?? this.#era) < this.#era) link.destroy();
      else if (flight.abandoned) link.release();
      else {
        this.#eraOf.set(link.identity, this.#era);
        return link;
      }
    }
    throw this.#gone();
  }

  #putAway(link: PooledLink, reusable: boolean): void {
    const isWanted = this.#closed || this.#flights.size > 1 || !this.#server.ownsPool;
    if (!reusable) link.destroy();
    else if (isWanted) link.release();
    else this.#spare.keep(link);
  }

  /** Calls in one transaction take turns, or one could roll back the other's savepoint. */
  #inCallers<T>(attempt: Attempt<T>, link: Link, flight: Flight): Promise<T> {
    const next = (): Promise<T> => this.#underSavepoint(attempt, link, flight);
    const turn = this.#turnsOf.get(link.identity)?.then(next, next) ?? next();
    this.#turnsOf.set(link.identity, turn);
    return turn;
  }

  async #underSavepoint<T>(attempt: Attempt<T>, link: Link, flight: Flight): Promise<T> {
    const rollBack = (): Promise<unknown> => link.send(ROLL_BACK).catch(() => {});
    for (let tries = 1; ; tries++) {
      if (flight.abandoned) throw this.#gone();
      await link.send(SAVEPOINT);
      if (flight.abandoned) throw this.#gone();
      // The connection is not ours to close. This gets in line before the caller's next statement.
      flight.abandon = rollBack;
      try {
        const value = await this.#perform(attempt, link, NO_FRAME, flight);
        if (flight.abandoned) throw this.#gone();
        // In a trip of its own: to roll back to a savepoint that is gone would wreck the transaction.
        flight.abandon = undefined;
        await link.send(RELEASE);
        return value;
      } catch (error) {
        const trouble = this.#troubleOf(error);
        if (!flight.abandoned) await rollBack();
        if (trouble.kind !== 'clash' || trouble.endsTransaction) throw error;
        if (tries === MOST_TRIES_IN_CALLERS) throw error;
      } finally {
        flight.abandon = undefined;
      }
    }
  }

  async #perform<T>(attempt: Attempt<T>, link: Link, frame: Frame, flight: Flight): Promise<T> {
    flight.committing = false;
    const steps = attempt();
    let before = [...frame.open, ...frame.each];
    let step = steps.next();
    for (; !step.done; before = frame.each) {
      const results = await link.send([...before, ...step.value], flight);
      if (flight.abandoned) throw this.#gone();
      step = steps.next(results.slice(before.length));
    }
    const { value, last } = step.value;
    flight.committing = true;
    if (last.length + frame.commit.length > 0)
      await link.send([...before, ...last, ...frame.commit], flight);
    return value;
  }

  #abandon(flight: Flight): void {
    if (flight.abandoned) return;
    flight.abandoned = true;
    flight.abandon?.();
  }

  #cutOff(link: PooledLink): void {
    link.destroy();
    this.#distrust();
  }

  #distrust(): void {
    this.#era++;
    this.#server.distrust?.();
  }

  #troubleOf(error: unknown): Trouble {
    if (error instanceof Restart) return { kind: 'clash' };
    if (error instanceof BackshiftError)
      return { kind: 'refused', code: 'STORE_FAILED', advice: '' };
    return this.#server.classify(error);
  }

  #explain(error: unknown): Error {
    if (error instanceof BackshiftError) return error;
    const trouble = this.#troubleOf(error);
    const reason = (messageOf(error) || String((error as { code?: string }).code)).replace(
      /\.$/,
      '',
    );
    const [code, advice] =
      trouble.kind === 'refused' ? [trouble.code, trouble.advice] : EXPLANATIONS[trouble.kind];
    // Without the cause: a driver's error holds the statement, and so a job's arguments.
    return new StoreError(code, `${this.#label}: ${reason}. ${advice}`.trim());
  }

  #late(timeout: number): StoreError {
    return new StoreError(
      'STORE_UNAVAILABLE',
      `${this.#label} gave no answer within ${formatDuration(timeout)}. Check the server and the network, ` +
        'and look for an open transaction that enqueued the same unique key or id.',
    );
  }

  #gone(): StoreError {
    return new StoreError('STORE_CLOSED', `The connection to ${this.#label} is closed.`);
  }
}
