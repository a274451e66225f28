import { type Duration, type Moment, toEpoch } from '../base/duration.js';
import { ConfigError, needsState } from '../base/errors.js';
import { checkKeys, toChoice, toInteger } from '../base/options.js';
import type { JobHost } from '../jobs/host.js';
import type { Job } from '../jobs/job.js';
import { toName, toQueue } from '../jobs/names.js';
import { validate } from '../jobs/schema.js';
import { MISSED, type Missed } from './missed.js';
import { Rhythm } from './rhythm.js';

type When =
  | {
      /** Five fields, six with the second first, or a name such as `'@daily'`. */
      cron: string;
      every?: undefined;
    }
  | {
      /** Counted from the epoch, so `'1h'` ticks on the hour, in UTC. */
      every: Duration;
      cron?: undefined;
    };

export type ScheduleSpec<Args = unknown> = When & {
  /** The zone in which `cron` is read: UTC unless given. */
  timezone?: string;
  /** A job, or its name. */
  job: Job<Args, unknown> | string;
  args?: NoInfer<Args>;
  /** The job's own, unless given. */
  queue?: string;
  /** For ticks that passed with no scheduler up: one job (the default), none, or one each. */
  missed?: Missed;
};

/** A recurring job. */
export interface Schedule {
  readonly name: string;
  /** The next `count` ticks after `from`, which is now unless given. */
  next(count?: number, from?: Moment): Date[];
}

/** A schedule, checked. Its job is looked up when needed, so it may be defined later. */
export interface Plan {
  name: string;
  rhythm: Rhythm;
  job: string;
  args: unknown;
  queue: string | undefined;
  missed: Missed;
}

const KEYS = ['cron', 'every', 'timezone', 'job', 'args', 'queue', 'missed'];
const MOST_SHOWN = 100_000;

/** The schedules that an app declares. */
export class Timetable {
  readonly #host: JobHost;
  readonly #plans = new Map<string, Plan>();
  readonly #watchers = new Set<() => void>();

  constructor(host: JobHost) {
    this.#host = host;
  }

  define(name: string, spec: ScheduleSpec): Schedule {
    const host = this.#host;
    const plan = toPlan(toName(name, "A schedule's name", host.limits), spec, host);
    if (this.#plans.has(name)) {
      throw new ConfigError(`Schedule ${name} is defined twice. Give one of them another name.`);
    }
    this.#plans.set(name, plan);
    for (const watcher of this.#watchers) watcher();
    return {
      name,
      next(count = 1, from) {
        const start = from === undefined ? host.now() : toEpoch(from, 'from');
        const ticks = plan.rhythm.upcoming(toInteger(count, 'count', 0, MOST_SHOWN), start);
        return ticks.map((tick) => new Date(tick));
      },
    };
  }

  all(): Plan[] {
    return [...this.#plans.values()];
  }

  /** Hears of each new schedule. Gives a function that stops it. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }
}

function toPlan(name: string, spec: ScheduleSpec, host: JobHost): Plan {
  try {
    checkKeys(spec, KEYS, 'its definition');
    if (!host.link.hasState) throw needsState('A schedule');
    const { job, args, queue } = spec;
    const plan = {
      name,
      rhythm: new Rhythm(spec),
      job: toName(typeof job === 'object' ? job?.name : job, '`job`, or its name,', host.limits),
      args,
      queue: queue === undefined ? undefined : toQueue(queue, 'queue', host.limits),
      missed: toChoice(spec.missed ?? 'once', MISSED, 'missed'),
    };
    checkArgs(plan, host);
    return plan;
  } catch (error) {
    if (error instanceof Error) error.message = `Schedule ${name}: ${error.message}`;
    throw error;
  }
}

/** Better now than at three in the morning. A schema that answers later is heard by the scheduler. */
function checkArgs({ job, args }: Plan, { registry, payloads }: JobHost): void {
  const { schema, positional } = registry.resolve(job);
  if (schema) void Promise.allSettled([validate(schema, job, args)]);
  payloads.encodeArgs(args, positional);
}
