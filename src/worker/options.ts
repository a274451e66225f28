import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Duration, toMillis, toPositiveMillis } from '../base/duration.js';
import { ConfigError } from '../base/errors.js';
import { checkKeys, invalid, toChoice, toFlag, toInteger } from '../base/options.js';

export interface WorkerOptions {
  /** In order of priority. `*` is all, by name; globs and `!name` work too. */
  queues?: string | readonly string[];
  order?: 'strict' | 'random';
  /** For random order: a queue of weight 3 goes first three times as often as one of 1. */
  weights?: Readonly<Record<string, number>>;
  /** Jobs at once in this process: 10 unless given. */
  concurrency?: number;
  /** Silence after which others take this worker's jobs: 15 s unless given. */
  lease?: Duration;
  /** How long `stop` waits before it aborts jobs and hands them back: 25 s unless given. */
  grace?: Duration;
  /** The longest sleep without a wake-up: 1 s unless given. */
  interval?: Duration;
  /** Stop when nothing is ready or running in these queues. */
  untilEmpty?: boolean;
  maxJobs?: number;
  maxTime?: Duration;
  /** Resident memory, in bytes or as text such as `'512mb'`. */
  maxMemory?: number | string;
  /** A pause after each job. */
  rest?: Duration;
  /** For jobs that have no timeout of their own. */
  timeout?: Duration;
  /** How long a job with no handler here is put back before it fails: 10 minutes unless given. */
  unknownJobs?: Duration;
  /** Run jobs in child processes, which load `module`. */
  isolate?: boolean;
  /** 1 gives every isolated job a new process. */
  jobsPerProcess?: number;
  /** The file that exports the app. */
  module?: string | URL;
  /** Obey QUIT, TERM, INT, USR1, USR2 and CONT. */
  signals?: boolean;
  /** False leaves delayed jobs and schedules to other workers. */
  scheduler?: boolean;
}

export type WorkerSettings = ReturnType<typeof toSettings>;

const KEYS = (
  'queues order weights concurrency lease grace interval untilEmpty maxJobs maxTime maxMemory ' +
  'rest timeout unknownJobs isolate jobsPerProcess module signals scheduler'
).split(' ');

export function toSettings(options: WorkerOptions) {
  checkKeys(options, KEYS, 'the options of a worker');
  const { weights, timeout, maxTime } = options;
  const order = options.order ?? (weights ? 'random' : 'strict');
  if (weights && order === 'strict') {
    throw new ConfigError("Weights mean nothing in strict order. Use order: 'random'.");
  }
  return {
    queues: toQueues(options.queues ?? '*'),
    order: toChoice(order, ['strict', 'random'], 'order'),
    weights: toWeights(weights ?? {}),
    // Jobs mostly wait for other machines, and ten of them do not swamp a database pool.
    concurrency: toInteger(options.concurrency ?? 10, 'concurrency', 1),
    // Rides out a slow network or a long garbage collection, yet a crash costs only seconds.
    lease: toPositiveMillis(options.lease ?? '15s', 'lease'),
    // Kubernetes and Heroku kill a process 30 s after they ask it to stop.
    grace: toMillis(options.grace ?? '25s', 'grace'),
    interval: toPositiveMillis(options.interval ?? '1s', 'interval'),
    untilEmpty: toFlag(options.untilEmpty ?? false, 'untilEmpty'),
    maxJobs: toCap(options.maxJobs, 'maxJobs'),
    maxTime: maxTime === undefined ? undefined : toPositiveMillis(maxTime, 'maxTime'),
    maxMemory: toBytes(options.maxMemory),
    rest: toMillis(options.rest ?? 0, 'rest'),
    timeout: timeout === undefined ? undefined : toPositiveMillis(timeout, 'timeout'),
    // Longer than most rolling deploys.
    unknownJobs: toMillis(options.unknownJobs ?? '10m', 'unknownJobs'),
    isolate: toFlag(options.isolate ?? options.jobsPerProcess !== undefined, 'isolate'),
    jobsPerProcess: toCap(options.jobsPerProcess, 'jobsPerProcess'),
    module: toPath(options.module),
    signals: toFlag(options.signals ?? false, 'signals'),
    scheduler: toFlag(options.scheduler ?? true, 'scheduler'),
  };
}

function toQueues(given: string | readonly string[]): string[] {
  const queues = [given].flat();
  if (queues.length > 0 && queues.every((queue) => typeof queue === 'string' && queue !== '')) {
    return queues;
  }
  throw invalid('queues', "a list of names or patterns, such as ['mail', '*']", given);
}

function toWeights(weights: Readonly<Record<string, number>>): Map<string, number> {
  if (typeof weights !== 'object') throw invalid('weights', 'like { mail: 3 }', weights);
  for (const [queue, weight] of Object.entries(weights)) {
    if (!Number.isFinite(weight) || weight <= 0) {
      throw invalid(`The weight of ${queue}`, 'a number above 0', weight);
    }
  }
  return new Map(Object.entries(weights));
}

function toCap(count: number | undefined, what: string): number {
  return count === undefined || count === Infinity ? Infinity : toInteger(count, what, 1);
}

function toBytes(size: number | string | undefined): number | undefined {
  if (size === undefined) return undefined;
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([kmg])i?)?b?$/i.exec(String(size)) ?? [];
  const bytes = Number(amount) * 1024 ** (unit ? 'kmg'.indexOf(unit.toLowerCase()) + 1 : 0);
  if (bytes > 0) return bytes;
  throw invalid('maxMemory', "bytes, or text such as '512mb' or '2gb'", size);
}

function toPath(module: string | URL | undefined): string | undefined {
  if (module === undefined) return undefined;
  if (module instanceof URL || /^file:/.test(module)) return fileURLToPath(module);
  if (typeof module === 'string' && module !== '') return resolve(module);
  throw invalid('module', 'the path or URL of the file that exports the app', module);
}
