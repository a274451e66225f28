import type { WorkerInfo } from '../events/life-cycle.js';
import type { Middleware } from '../jobs/context.js';
import type { Instantiate } from '../jobs/definition.js';
import type { JobHost } from '../jobs/host.js';
import type { Claim } from '../store/contract/index.js';
import type { Ending } from './ending.js';
import type { WorkerSettings } from './options.js';

/** What a worker needs of its app. */
export interface WorkerHost extends JobHost {
  readonly middleware: readonly Middleware[];
  readonly instantiate: Instantiate | undefined;
  readonly companions: readonly CompanionFactory[];
  /** The program of a child process, and what it needs to set its own app up like this one. */
  childProgram(): { file: URL; setup: unknown };
}

/**
 * Lives as long as a worker runs. Unlike an event listener it is cheap enough to hear of every job,
 * so its calls must be quick, and must not throw.
 */
export interface Companion {
  /** The worker takes its first job after this. It must not reject. */
  readonly ready?: Promise<void>;
  started?(claim: Claim): void;
  /** The store has accepted the ending. `duration` is 0 if the job never started. */
  ended?(claim: Claim, ending: Ending, duration: number): void;
  /** An order whose text is new. */
  ordered?(topic: string, text: string): void;
  stop?(): Promise<void> | void;
}

export type CompanionFactory = (
  worker: WorkerInfo,
  settings: WorkerSettings,
) => Companion | undefined;
