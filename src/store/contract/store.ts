import type { Logger } from '../../base/logger.js';
import type { Inspection } from './inspection.js';
import type { Jobs } from './jobs.js';
import type { KeyValue } from './key-value.js';
import type { ResqueDialect, SharedResque } from './resque.js';
import type { Schedules } from './schedules.js';
import type { Workers } from './workers.js';

/** Stored with the data. A store migrates an older one and refuses a newer one. */
export const FORMAT_VERSION = 1;

export interface StoreContext {
  namespace: string;
  /**
   * The caller gives up on a call after this long. By then the store must have given up too: a write
   * may not linger in a buffer, and a silent connection must be replaced.
   */
  timeout: number;
  logger: Logger;
  resque?: ResqueDialect;
  /** The companion of a broker. */
  state?: Store;
  /** The connection serves only heartbeats or only the cache, so start-up warnings would repeat. */
  quiet?: boolean;
}

/** Where jobs are kept. Making one opens nothing. */
export interface Store {
  /** For messages, so without secrets. */
  readonly label: string;
  /** Present if another thread can reach the same data by this URL alone. Never printed. */
  readonly url?: string;
  /** It only carries jobs, and needs a `state` store for everything else. */
  readonly broker?: boolean;
  /** Rejects if the store cannot be used now, and may be called again. */
  connect(context: StoreContext): Promise<Connection>;
  /** The statements that `connect` would run on an empty database. */
  schema?(namespace: string): Promise<string[]>;
}

/** Hints that save waiting. Any may be lost or repeated, so listeners poll behind them. */
export type Notice =
  /** On `work`: the queue has jobs to claim. */
  | { kind: 'ready'; queue: string }
  /** On `work`: `promote` will have something to do after `delay`. */
  | { kind: 'due'; delay: number }
  /** On `work`: this worker's next pulse has news. */
  | { kind: 'call'; worker: string }
  /** On `results`: a watched job ended, or is no longer tracked. */
  | { kind: 'ended'; id: string }
  /** On either: anything may have happened. Also sent once the subscription stands. */
  | { kind: 'changed' };

export type Topic = 'work' | 'results';

export interface Finding {
  check: string;
  level: 'ok' | 'warn' | 'fail';
  /** What was found and, unless all is well, the remedy. */
  detail: string;
}

export interface Capabilities {
  /** Statuses, results, keys, locks, rates, parents, schedules and `values`. */
  state: boolean;
  /** Waiting and delayed jobs can be listed and removed one by one. */
  browse: boolean;
  /** `add` takes a `tx`. */
  transactions: boolean;
  /** An exchange is dear enough to be worth filling, and heeds `spare`. */
  spares: boolean;
  /** How many exchanges of one worker are worth having under way at once. */
  lanes: number;
}

/**
 * An open store. It mends broken connections by itself, and rejects with a `StoreError` meanwhile.
 * Its sockets may keep the process alive until `close`; its timers may not.
 */
export interface Connection {
  readonly capabilities: Capabilities;
  readonly jobs: Jobs;
  readonly workers: Workers;
  readonly inspection: Inspection;
  readonly schedules: Schedules;
  readonly values: KeyValue;
  /** Present if the context names a Resque and the store can share its data. */
  readonly resque?: SharedResque;
  now(): Promise<number>;
  /** Gives a function that stops listening. */
  listen(topic: Topic, listener: (notice: Notice) => void): () => void;
  diagnose(): Promise<Finding[]>;
  /** Never rejects, is done within the timeout, and leaves a client of the user's own open. */
  close(): Promise<void>;
}
