import type { JobRecord } from './job.js';

export interface WorkerProfile {
  /** Never reused: a worker that was swept joins again under a new one. */
  id: string;
  host: string;
  pid: number;
  /** As the user gave them, so with globs. */
  queues: string[];
  concurrency: number;
  lease: number;
}

export type WorkerState = 'running' | 'paused' | 'stopping';

export interface WorkerRecord extends WorkerProfile {
  state: WorkerState;
  startedAt: number;
  /** The last heartbeat. */
  seenAt: number;
  jobs: JobRecord[];
  /** A worker of another Resque, which takes no orders and is never swept. */
  foreign?: boolean;
}

export interface Pulse {
  /** The worker was swept or never joined. A heartbeat does not bring it back. */
  evicted: boolean;
  /** Tokens of its claims whose cancellation was asked for. */
  cancelled: string[];
  /** The latest order on each topic. They repeat in every pulse, so a lost reply loses none. */
  orders: Record<string, string>;
}

/** A lease belongs to a worker and covers all its claims, so a heartbeat costs the same at any load. */
export interface Workers {
  /** Sent again, it leaves the worker its claims. */
  join(profile: WorkerProfile): Promise<void>;
  /** Renews the lease, even one that ran out, unless a sweep came first. */
  beat(id: string, state: WorkerState): Promise<Pulse>;
  /** Releases whatever the worker still holds, with no crash counted, and forgets the worker. */
  leave(id: string): Promise<void>;
  /**
   * Evicts workers whose lease has run out, and gives their jobs, which are back at the front of their
   * queues with a crash counted (or cancelled, if that was asked for). It spares a worker whose lease
   * is longer than `reachableFor`, the time for which the caller has seen the store up.
   */
  sweep(reachableFor: number): Promise<JobRecord[]>;
  /** Workers that were not yet swept. */
  list(): Promise<WorkerRecord[]>;
  /** False if there is no such worker. */
  order(id: string, topic: string, text: string): Promise<boolean>;
}
