import type { StoreErrorCode } from '../../../base/errors.js';
import type { Finding } from '../../contract/index.js';
import type { Mode } from '../engine/dialect.js';
import type { Row, Statement } from '../engine/statement.js';

/** Once a call is abandoned, none of its statements may go out. */
export interface Abandonable {
  readonly abandoned: boolean;
}

/** One connection to a database server. */
export interface Link {
  /** The same object whenever the pool hands out this connection. */
  readonly identity: object;
  /** Runs statements in order, in as few round trips as it can, and stops at the first that fails. */
  send(statements: Statement[], call?: Abandonable): Promise<Row[][]>;
}

export interface PooledLink extends Link {
  release(): void;
  destroy(): void;
}

/** What an error means for the call that met it. */
export type Trouble =
  /** A deadlock, or a key that another transaction took first. Another try is likely to work. */
  | { kind: 'clash'; endsTransaction?: boolean }
  /** It waited its time for a lock. */
  | { kind: 'blocked' }
  /** This connection is of no more use, and maybe none of the pool's is. */
  | { kind: 'broken' }
  | { kind: 'refused'; code: StoreErrorCode; advice: string };

/** The statements around a piece of work. */
export interface Frame {
  /** Before the first round trip, and before every one. */
  open: Statement[];
  each: Statement[];
  commit: Statement[];
  rollback: Statement[];
}

/** How long a transaction may wait for one lock, and stand idle while it holds some. */
export interface Patience {
  lock: number;
  idle: number;
}

export type Query = (text: string) => Promise<Row[]>;

/** What PostgreSQL and MySQL each supply. */
export interface Server {
  /** Nobody but this store takes connections from the pool. */
  readonly ownsPool: boolean;
  acquire(): Promise<PooledLink>;
  /** The connection of the caller's transaction. Refuses anything else. */
  borrow(tx: unknown): Link;
  frame(mode: Mode, patience: Patience): Frame;
  classify(error: unknown): Trouble;
  subscribe?(channel: string, hear: (payload: string | undefined) => void): () => void;
  /** Connections may have gone silent, or may lead to a server that is no longer the primary. */
  distrust?(): void;
  /** Reads the server's settings, before the first call. */
  learn?(query: Query): Promise<void>;
  diagnose(query: Query): Promise<Finding[]>;
  close(): Promise<void>;
}
