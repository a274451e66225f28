import { AssertionError } from 'node:assert';
import { inspect } from 'node:util';
import { type Duration, type Moment, toEpoch, toMillis } from '../base/duration.js';
import { checkKeys, invalid, toInteger } from '../base/options.js';
import type { JobHost } from '../jobs/host.js';
import type { Job } from '../jobs/job.js';
import type { TestStore } from './test-store.js';

export interface EnqueuedJob<Args = unknown> {
  id: string;
  name: string;
  queue: string;
  priority: number;
  /** As they were given to `enqueue`. */
  args: Args;
  /** Milliseconds from the enqueue until `runAt`. */
  delay: number;
  runAt: Date;
}

/** Every field that is given must match. */
export interface Expected<Args = unknown> {
  /** Compared by value, whole, in any key order. */
  args?: Args;
  queue?: string;
  priority?: number;
  delay?: Duration;
  at?: Moment;
  /** Exactly so many. Otherwise, at least one. */
  times?: number;
}

export type JobOrName<Args = unknown> = Job<Args, unknown> | string;

const KEYS = ['args', 'queue', 'priority', 'delay', 'at', 'times'];
const MOST_SHOWN = 10;

export function listEnqueued(host: JobHost, store: TestStore, which?: JobOrName): EnqueuedJob[] {
  const name = which === undefined ? undefined : nameOf(which);
  return [...store.added]
    .filter(([, { job }]) => name === undefined || job.name === name)
    .map(([id, { job, at }]) => {
      const delay = job.delay ?? Math.max(0, (job.at ?? at) - at);
      const { name, queue, args } = host.registry.describe({ ...job, attempt: 1 });
      return { id, name, queue, priority: job.priority, args, delay, runAt: new Date(at + delay) };
    });
}

/** Throws an `AssertionError`, which every test runner knows, that shows what was enqueued instead. */
export function assertEnqueued(
  host: JobHost,
  store: TestStore,
  which: JobOrName,
  expected: Expected,
): void {
  checkKeys(expected, KEYS, 'what is expected');
  const name = nameOf(which);
  const { times, ...fields } = expected;
  if (times !== undefined) toInteger(times, 'times', 0);
  const named = listEnqueued(host, store, name);
  const found = named.filter(matcher(host, fields)).length;
  if (times === undefined ? found > 0 : found === times) return;
  const wanted = times === undefined ? 'at least 1' : times;
  const conditions = Object.keys(fields).length > 0 ? ` with ${oneLine(fields)}` : '';
  const shown = named.length > 0 ? named : listEnqueued(host, store);
  throw new AssertionError({
    message:
      `Expected ${wanted} of job ${name}${conditions} to be enqueued, but found ${found}. ` +
      summary(shown),
  });
}

function matcher(host: JobHost, expected: Expected): (job: EnqueuedJob) => boolean {
  const { codec } = host.payloads;
  const { queue, priority } = expected;
  const args = 'args' in expected ? codec.canonical(expected.args, 'args') : undefined;
  const delay = expected.delay === undefined ? undefined : toMillis(expected.delay, 'delay');
  const at = expected.at === undefined ? undefined : toEpoch(expected.at, 'at');
  return (job) =>
    (queue ?? job.queue) === job.queue &&
    (priority ?? job.priority) === job.priority &&
    (delay ?? job.delay) === job.delay &&
    (at ?? job.runAt.getTime()) === job.runAt.getTime() &&
    (args === undefined || args === codec.canonical(job.args, 'args'));
}

function summary(jobs: EnqueuedJob[]): string {
  if (jobs.length === 0) return 'Nothing was enqueued.';
  const lines = jobs
    .slice(0, MOST_SHOWN)
    .map(({ id: _, name, runAt, ...rest }) => `${name} ${oneLine({ ...rest, at: runAt })}`);
  if (jobs.length > MOST_SHOWN) lines.push(`and ${jobs.length - MOST_SHOWN} more`);
  return ['Enqueued:', ...lines].join('\n  ');
}

function oneLine(value: unknown): string {
  return inspect(value, { depth: 6, breakLength: Infinity, compact: true });
}

function nameOf(job: JobOrName): string {
  const name: unknown = typeof job === 'object' ? job?.name : job;
  if (typeof name === 'string') return name;
  throw invalid('The job', 'what app.job gave, or its name', job);
}
