import type { LogLevel } from '../../base/logger.js';
import type { WorkerInfo } from '../../events/life-cycle.js';
import type { Claim, Outcome, Update } from '../../store/contract/index.js';
import type { PackedError } from './packed-error.js';

/** Set in a child's environment while it loads the worker's module. */
export const LOADING_IN_CHILD = 'BACKSHIFT_LOADING_IN_CHILD';

export type ToChild =
  | { kind: 'load'; module: string; setup: unknown }
  /** The worker whose jobs follow. */
  | { kind: 'serve'; worker: WorkerInfo }
  | { kind: 'perform'; claim: Claim; wantsResult: boolean }
  | { kind: 'abort'; reason: PackedError }
  | { kind: 'exit' }
  /** The store has the child's oldest unconfirmed update. */
  | { kind: 'updated' };

export type ToParent =
  | { kind: 'ready' }
  | { kind: 'broken'; error: PackedError }
  | { kind: 'update'; update: Update }
  | { kind: 'log'; level: LogLevel; fields: Record<string, unknown>; message: string }
  | { kind: 'ended'; outcome: Outcome; result?: string; error?: PackedError; rest?: number };
