import { invalid } from '../../../base/options.js';
import type { Finding } from '../../contract/index.js';
import type { Mode } from '../engine/dialect.js';
import { raw } from '../engine/statement.js';
import type { Frame, Link, Patience, PooledLink, Query, Server } from '../server/server.js';
import { diagnose } from './diagnose.js';
import { classify } from './errors.js';
import { linkTo, type PgClient, type PostgresClient } from './link.js';
import { Listener, type LoneClient } from './listener.js';
import { SWITCHED_OFF } from './planner.js';

/** The part of a pg `Pool` that is used. */
export interface PostgresPool {
  connect(): Promise<PostgresClient & { release(destroy?: boolean): void }>;
}

/** What pg's own pools have beside that. */
export interface PgPool extends PostgresPool, Pick<PgClient, 'on' | 'off'> {
  Client?: new (options: unknown) => LoneClient;
  options?: unknown;
}

/** The settings end with the transaction. */
const PLANNER = SWITCHED_OFF.map((setting) => `set_config('${setting}', 'off', true)`).join();

const BEGIN = raw('BEGIN ISOLATION LEVEL READ COMMITTED');
const COMMIT = [raw('COMMIT')];
const ROLLBACK = [raw('ROLLBACK')];
/** Statements that share a round trip are one transaction even without BEGIN. */
const READING: Frame = { open: [], each: [raw(`SELECT ${PLANNER}`)], commit: [], rollback: [] };

export class PostgresServer implements Server {
  readonly classify = classify;
  readonly #pool: PgPool;
  readonly #timeout: number;
  readonly #end: (() => Promise<void>) | undefined;
  readonly #listeners = new Set<Listener>();
  /** An error with no listener ends the process. The next call finds the trouble out by itself. */
  readonly #ignore = (): void => {};

  /** `end` closes a pool that we made. */
  constructor(pool: PgPool, timeout: number, end?: () => Promise<void>) {
    this.#pool = pool;
    this.#timeout = timeout;
    this.#end = end;
    pool.on?.('error', this.#ignore);
  }

  get ownsPool(): boolean {
    return this.#end !== undefined;
  }

  async acquire(): Promise<PooledLink> {
    const client: PgClient & { release(destroy?: boolean): void } = await this.#pool.connect();
    client.on?.('error', this.#ignore);
    return {
      ...linkTo(client),
      release: () => {
        client.off?.('error', this.#ignore);
        client.release();
      },
      destroy() {
        client.release(true);
        client.connection?.stream?.destroy();
      },
    };
  }

  borrow(tx: unknown): Link {
    const client = tx as Partial<PostgresClient> | null;
    if (typeof client?.query === 'function' && !('totalCount' in client)) {
      return linkTo(client as PostgresClient);
    }
    throw invalid('tx', 'the pg client on which BEGIN was run, and not its pool', tx);
  }

  frame({ write }: Mode, patience: Patience): Frame {
    if (!write) return READING;
    const [lock, idle] = [patience.lock, patience.idle].map((time) => Math.min(time, 2 ** 31 - 1));
    const limits =
      `set_config('lock_timeout', '${lock}', true), ` +
      `set_config('idle_in_transaction_session_timeout', '${idle}', true)`;
    const open = [BEGIN, raw(`SELECT ${PLANNER}, ${limits}`)];
    return { open, each: [], commit: COMMIT, rollback: ROLLBACK };
  }

  /** Outside the pool, which a connection that only listens could starve or keep from ending. */
  subscribe(channel: string, hear: (payload: string | undefined) => void): () => void {
    const { Client, options } = this.#pool;
    if (!Client) {
      queueMicrotask(() => hear(undefined));
      return () => {};
    }
    const listener = new Listener(() => new Client(options), channel, hear, this.#timeout);
    this.#listeners.add(listener);
    return () => {
      this.#listeners.delete(listener);
      listener.stop();
    };
  }

  distrust(): void {
    for (const listener of this.#listeners) listener.renew();
  }

  diagnose(query: Query): Promise<Finding[]> {
    return diagnose(query, (channel, hear) => this.subscribe(channel, hear));
  }

  async close(): Promise<void> {
    if (this.#end) await this.#end();
    else this.#pool.off?.('error', this.#ignore);
  }
}
