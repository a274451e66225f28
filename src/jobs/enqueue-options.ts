import { type Duration, type Moment, toEpoch, toMillis } from '../base/duration.js';
import { ConfigError, needsState } from '../base/errors.js';
import { checkKeys, toChoice } from '../base/options.js';
import type { NewJob, ParentRule } from '../store/contract/index.js';
import type { JobHost } from './host.js';
import { type JobType, toPriority } from './job-type.js';
import { toName, toQueue } from './names.js';
import { type ResultLifetimes, toLifetimes } from './unique.js';

type Parent = string | { readonly id: string };

export interface EnqueueOptions {
  queue?: string;
  priority?: number;
  delay?: Duration;
  /** Instead of `delay`. A moment in the past is now. */
  at?: Moment;
  /** The same id again gives the first job's ticket. */
  id?: string;
  /** Tickets or ids of jobs to wait for. */
  after?: Parent | readonly Parent[];
  /** Whether a parent that fails or is cancelled fails this job too, as it does by default. */
  onParentFailure?: 'fail' | 'run';
  /** This call's lifetimes, for a job that has `cache`. */
  cache?: ResultLifetimes;
  /** Your open SQL transaction. The job exists if and when that commits. */
  tx?: unknown;
}

/** The options of one call, checked and laid over the job's own. */
export interface Placement extends Pick<NewJob, 'queue' | 'priority' | 'delay' | 'at' | 'parents'> {
  id?: string;
  cache?: { fresh: number; stale: number };
  tx?: unknown;
}

const KEYS = 'queue priority delay at id after onParentFailure cache tx'.split(' ');

export function toPlacement(
  options: EnqueueOptions | undefined,
  type: JobType,
  host: JobHost,
): Placement {
  if (options === undefined) return { queue: type.queue, priority: type.priority };
  checkKeys(options, KEYS, 'the options of enqueue');
  const { queue, priority, delay, at, id, cache, tx } = options;
  if (delay !== undefined && at !== undefined) {
    throw new ConfigError('Both `delay` and `at` were given. Leave one out.');
  }
  const usual = type.unique?.rule.cache;
  if (cache !== undefined && !usual) {
    throw new ConfigError(`Job ${type.name} caches nothing. Add \`cache\` to its definition.`);
  }
  if (id !== undefined && !host.link.hasState) throw needsState('An `id` of your own');
  return {
    queue: queue === undefined ? type.queue : toQueue(queue, 'queue', host.limits),
    priority: priority === undefined ? type.priority : toPriority(priority),
    delay: delay === undefined ? undefined : toMillis(delay, 'delay') || undefined,
    at: at === undefined ? undefined : toEpoch(at, 'at'),
    id: id === undefined ? undefined : toName(id, 'id', host.limits),
    parents: toParents(options, host),
    cache: cache === undefined ? undefined : toLifetimes(cache, usual),
    tx,
  };
}

function toParents(options: EnqueueOptions, host: JobHost): ParentRule | undefined {
  const onFailure = toChoice(options.onParentFailure ?? 'fail', ['fail', 'run'], 'onParentFailure');
  if (options.after === undefined) return undefined;
  if (!host.link.hasState) throw needsState('`after`');
  const ids = [options.after]
    .flat()
    .map((parent) => (typeof parent === 'object' && parent?.id !== undefined ? parent.id : parent))
    .map((id) => toName(id, 'Each ticket or id in `after`', host.limits));
  return ids.length === 0 ? undefined : { ids: [...new Set(ids)], runAnyway: onFailure === 'run' };
}
