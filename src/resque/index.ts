import type { App } from '../app/app.js';
import { runtimeOf } from '../app/runtime.js';
import { type Duration, type Moment, toEpoch, toMillis } from '../base/duration.js';
import { ConfigError, UnsupportedError, ValueError } from '../base/errors.js';
import { checkKeys, invalid, toFlag } from '../base/options.js';
import { toName, toQueue } from '../jobs/names.js';
import type {
  Connection,
  ResqueDialect,
  ResqueJob,
  SharedResque,
} from '../store/contract/index.js';
import { toJsonArguments } from './arguments.js';

export interface ResqueOptions {
  /** PHP: give each job a status, so that `app.ticket(id)` follows it. */
  track?: boolean;
  /** PHP: the prefix of that status key. The ticket's id is then `PREFIX_ID`. */
  prefix?: string;
  /** Ruby: write `<`, `>` and `&` as Active Support does, so that a Rails app finds the job by text. */
  escapeHtml?: boolean;
}

/** Jobs for the workers of another Resque, in exactly the text that it would write itself. */
export interface Resque {
  /** Gives the job's id in PHP. Ruby and Node have none. */
  enqueue(queue: string, className: string, ...args: unknown[]): Promise<string | undefined>;
  /** Resque keeps whole seconds, so the moment is rounded up. */
  enqueueAt(at: Moment, queue: string, className: string, ...args: unknown[]): Promise<void>;
  enqueueIn(delay: Duration, queue: string, className: string, ...args: unknown[]): Promise<void>;
  /** Removes waiting jobs with these arguments, or all of the class if none are given. */
  dequeue(queue: string, className: string, ...args: unknown[]): Promise<number>;
  /** Removes delayed jobs with exactly these arguments. */
  removeDelayed(queue: string, className: string, ...args: unknown[]): Promise<number>;
  /** Moves delayed, retrying, prioritised and parked jobs into Resque's keys, and gives their number. */
  handBack(queue?: string): Promise<number>;
}

export function resque(app: App, options: ResqueOptions = {}): Resque {
  const { link, limits } = runtimeOf(app);
  const dialect = link.context.resque;
  if (!dialect) {
    throw new ConfigError("resque(app) needs an app with `resque: 'ruby'`, `'php'` or `'node'`.");
  }
  checkOptions(options, dialect);
  const { track, prefix, escapeHtml } = options;

  const jobOf = (queue: string, className: string, values: unknown[]): ResqueJob => {
    const args = toJsonArguments(values, dialect);
    if (Buffer.byteLength(args) > limits.payload) {
      const message = `The arguments pass the limit of ${limits.payload} bytes. Send a reference instead.`;
      throw new ValueError('LIMIT_EXCEEDED', 'args', message);
    }
    const names = {
      queue: toQueue(queue, 'queue', limits),
      className: toName(className, 'className', limits),
    };
    return { ...names, args, escapeHtml };
  };
  const push = (job: ResqueJob, when: { at?: number; delay?: number } = {}) =>
    link.call((store) => keysOf(store).enqueue({ ...job, ...when, track, prefix }));

  return {
    enqueue: async (queue, className, ...args) => push(jobOf(queue, className, args)),
    async enqueueAt(at, queue, className, ...args) {
      await push(jobOf(queue, className, args), { at: toEpoch(at, 'at') });
    },
    async enqueueIn(delay, queue, className, ...args) {
      await push(jobOf(queue, className, args), { delay: toMillis(delay, 'delay') });
    },
    async dequeue(queue, className, ...args) {
      const job = jobOf(queue, className, args);
      const wanted = args.length === 0 ? { ...job, args: undefined } : job;
      return link.callInSteps((store) => keysOf(store).dequeue(wanted));
    },
    async removeDelayed(queue, className, ...args) {
      const job = jobOf(queue, className, args);
      return link.callInSteps((store) => keysOf(store).removeDelayed(job));
    },
    async handBack(queue) {
      const only = queue === undefined ? undefined : toQueue(queue, 'queue', limits);
      return link.callInSteps((store) => keysOf(store).handBack(only));
    },
  };
}

const OWNERS = { track: 'php', prefix: 'php', escapeHtml: 'ruby' } as const;

function checkOptions(options: ResqueOptions, dialect: ResqueDialect): void {
  checkKeys(options, Object.keys(OWNERS), 'the options of resque(app)');
  for (const [name, owner] of Object.entries(OWNERS)) {
    const value = options[name as keyof ResqueOptions];
    if (value === undefined) continue;
    if (owner !== dialect) {
      throw new ConfigError(
        `The option ${name} is for resque: '${owner}'. Leave it out for '${dialect}'.`,
      );
    }
    if (name !== 'prefix') toFlag(value, name);
    else if (typeof value !== 'string' || !value.isWellFormed()) throw invalid(name, 'text', value);
  }
}

function keysOf(store: Connection): SharedResque {
  if (store.resque) return store.resque;
  throw new UnsupportedError('Only a Redis can be shared with Resque. Give its URL as `store`.');
}
