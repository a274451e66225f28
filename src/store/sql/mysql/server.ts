import { invalid } from '../../../base/options.js';
import type { Mode } from '../engine/dialect.js';
import { raw } from '../engine/statement.js';
import type { Frame, Link, Patience, PooledLink, Query, Server } from '../server/server.js';
import { diagnose } from './diagnose.js';
import { classify } from './errors.js';
import { linkTo, type Mysql2Connection, type MysqlConnection } from './link.js';

/** The part of a pool of mysql2/promise that is used. */
export interface MysqlPool {
  getConnection(): Promise<MysqlConnection & { release(): void; destroy(): void }>;
}

/** A pool or connection of mysql2's callback API. */
export interface WithPromise<T> {
  promise(): T;
}

export function promised<T>(client: T | WithPromise<T>): T {
  const { promise } = (client ?? {}) as Partial<WithPromise<T>>;
  return typeof promise === 'function' ? promise.call(client) : (client as T);
}

// The default, REPEATABLE READ, also locks the gaps between rows, so claims would stall inserts.
const BEGIN = [raw('SET TRANSACTION ISOLATION LEVEL READ COMMITTED'), raw('START TRANSACTION')];
const RESTORE = raw(
  'SET SESSION wait_timeout = @backshift_idle, SESSION innodb_lock_wait_timeout = @backshift_lock',
);
const COMMIT = [raw('COMMIT'), RESTORE];
const ROLLBACK = [raw('ROLLBACK'), RESTORE];
const READING: Frame = { open: [], each: [], commit: [], rollback: [] };
/** With autocommit off, a read begins a transaction, and later reads would see its snapshot. */
const READING_UNTIL_COMMIT: Frame = {
  ...READING,
  commit: [raw('COMMIT')],
  rollback: [raw('ROLLBACK')],
};
const LONGEST_WAIT = 2_000_000;

export class MysqlServer implements Server {
  readonly classify = classify;
  readonly diagnose = diagnose;
  readonly ownsPool: boolean;
  readonly close: () => Promise<void>;
  readonly #pool: MysqlPool;
  #packetLimit = Infinity;
  #autocommits = false;

  /** `end` closes a pool that we made. */
  constructor(pool: MysqlPool, end?: () => Promise<void>) {
    this.#pool = pool;
    this.ownsPool = end !== undefined;
    this.close = end ?? (async () => {});
  }

  async learn(query: Query): Promise<void> {
    const [facts] = await query('SELECT @@max_allowed_packet AS most, @@autocommit + 0 AS commits');
    this.#packetLimit = Number(facts?.most);
    this.#autocommits = Number(facts?.commits) === 1;
  }

  async acquire(): Promise<PooledLink> {
    const client: Mysql2Connection & { release(): void; destroy(): void } =
      await this.#pool.getConnection();
    const link = linkTo(client, () => this.#packetLimit);
    return {
      ...link,
      release: () => client.release(),
      destroy() {
        client.destroy();
        client.connection?.stream?.destroy();
      },
    };
  }

  borrow(tx: unknown): Link {
    const client = promised(tx) as Partial<MysqlConnection> | null;
    if (typeof client?.query === 'function' && !('getConnection' in client)) {
      return linkTo(client as MysqlConnection, () => this.#packetLimit);
    }
    throw invalid(
      'tx',
      'the mysql2 connection on which the transaction began, and not its pool',
      tx,
    );
  }

  /** `wait_timeout` ends a transaction that a frozen process has left open, and so frees its locks. */
  frame({ write }: Mode, patience: Patience): Frame {
    if (!write) return this.#autocommits ? READING : READING_UNTIL_COMMIT;
    const idle = Math.min(Math.ceil(patience.idle / 1000), LONGEST_WAIT);
    const lock = Math.min(Math.max(1, Math.floor(patience.lock / 1000)), LONGEST_WAIT);
    const limits = raw(
      'SET @backshift_idle = @@wait_timeout, @backshift_lock = @@innodb_lock_wait_timeout, ' +
        `SESSION wait_timeout = ${idle}, SESSION innodb_lock_wait_timeout = ${lock}`,
    );
    return { open: [limits, ...BEGIN], each: [], commit: COMMIT, rollback: ROLLBACK };
  }
}
