import { ConfigError } from '../../base/errors.js';
import { invalid } from '../../base/options.js';
import type { WorkFlags } from '../commands/work.js';
import type { GlobalFlags } from '../session.js';
import { urlOfDsn } from './dsn.js';

type Variables = Record<string, string | undefined>;

/** Resque's producers send no wake-ups, so waiting for a job means looking often. */
const BLOCKING_INTERVAL = 100;

/** The variables that are set. To PHP, `0` is as good as empty. */
export function setVariables(env: Variables): Variables {
  return Object.fromEntries(Object.entries(env).filter(([, value]) => value && value !== '0'));
}

/** Fills in the global flags that were not given. */
export function globalFlagsOf(env: Variables, given: GlobalFlags): GlobalFlags {
  const { REDIS_BACKEND: dsn, REDIS_BACKEND_DB: database } = env;
  return {
    store: dsn && given.store === undefined ? urlOfDsn(dsn, database) : undefined,
    // PHP adds the colon only where it is missing.
    namespace: env.PREFIX?.replace(/:$/, ''),
    resque: (env.BACKSHIFT_RESQUE ?? 'php') as GlobalFlags['resque'],
    module: env.APP_INCLUDE,
    verbose: Boolean(env.LOGGING ?? env.VERBOSE ?? env.VVERBOSE),
    ...given,
  };
}

/** One job at a time, each in a new process, and no grace: php-resque's worker. */
export function workFlagsOf(env: Variables): WorkFlags {
  const queues = (env.QUEUES ?? env.QUEUE)?.match(/[^,\s]+(?:\s+[^,\s]+)*/g);
  if (!queues)
    throw new ConfigError('Set QUEUE to the queues to work, such as QUEUE=mail,reports.');
  const { INTERVAL: seconds = '5', COUNT: count = '1' } = env;
  if (!(Number(seconds) > 0)) throw invalid('INTERVAL', 'a number of seconds', seconds);
  if (!/^[1-9]\d{0,2}$/.test(count)) throw invalid('COUNT', 'a number from 1 to 999', count);
  return {
    // In PHP a * anywhere overrides the other names. Ruby's exclusions mean nothing to it.
    queues: queues.includes('*') ? ['*', ...queues.filter((name) => name[0] === '!')] : queues,
    ...{ concurrency: 1, jobsPerProcess: 1, grace: 0 },
    interval: Math.min(Number(seconds) * 1000, env.BLOCKING ? BLOCKING_INTERVAL : Infinity),
    count: count === '1' ? undefined : Number(count),
    pidfile: env.PIDFILE,
  };
}
