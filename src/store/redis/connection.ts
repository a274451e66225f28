import type { Connection, StoreContext } from '../contract/index.js';
import { withDepartures } from '../departures.js';
import { add } from './adding.js';
import type { Dialer } from './client.js';
import { hooks } from './dialect/hooks.js';
import { shared } from './dialect/sharing.js';
import { Exchanges } from './exchange.js';
import { checkEviction, diagnose, greet } from './health.js';
import { inspectionOf } from './inspection.js';
import { Link } from './link.js';
import { Notices } from './notices.js';
import { Runner } from './runner.js';
import { schedulesOf } from './schedules.js';
import { plainScript } from './script.js';
import { promote, tidy } from './upkeep.js';
import { valuesOf } from './values.js';
import { workersOf } from './workers.js';

export interface Target {
  dialer: Dialer;
  label: string;
  /** How many addresses are worth trying at the start. */
  places: number;
  isCluster: boolean;
  wait: number;
  resqueExpiry: number;
}

const NOW = plainScript('return now');

export async function connect(target: Target, context: StoreContext): Promise<Connection> {
  const link = new Link(target.dialer, target.label, context.timeout);
  const prefix = prefixOf(context.namespace, target.isCluster);
  const dialect = context.resque;
  const sharing = dialect
    ? { hooks, extras: { dialect, lostAfter: target.resqueExpiry } }
    : { hooks: '', extras: {} };
  const runner = new Runner(link, { prefix, wait: target.wait, ...sharing });
  let notices: Notices;
  try {
    await link.open(target.places);
    notices = new Notices(target.dialer, await greet(runner), context);
    const eviction = context.quiet ? undefined : await checkEviction(link);
    if (eviction?.level === 'warn') context.logger.warn(eviction.detail);
  } catch (error) {
    await link.close();
    throw error;
  }

  const exchanges = new Exchanges(runner);
  const own: Connection = {
    capabilities: { state: true, browse: true, transactions: false, spares: false, lanes: 2 },
    jobs: {
      add: (jobs, tx) => add(runner, jobs, tx),
      exchange: (request) => exchanges.exchange(request),
      promote: (options) => promote(runner, options),
      tidy: () => tidy(runner),
      queues: async () => ((await link.command('smembers', `${prefix}queues`)) as []).map(String),
    },
    workers: withDepartures(workersOf(runner), (id) => exchanges.forget(id)),
    inspection: inspectionOf(runner),
    schedules: schedulesOf(runner),
    values: valuesOf(runner),
    now: () => runner.run<number>(NOW),
    listen: (topic, listener) => notices.listen(topic, listener),
    diagnose: () => diagnose(runner),
    async close() {
      await Promise.all([notices.close(), link.close()]);
    },
  };
  return dialect ? shared(own, runner, dialect) : own;
}

/** In a cluster the braces put all keys in one slot, which a script needs. */
function prefixOf(namespace: string, isCluster: boolean): string {
  return isCluster && !/\{[^}]+\}/.test(namespace) ? `{${namespace}}:` : `${namespace}:`;
}
