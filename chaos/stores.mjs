import { join } from 'node:path';
import { support } from './support.mjs';

const { hasRedis, startRedis } = await support('servers/redis');
const { hasPostgres, startPostgres } = await support('servers/postgres');
const { hasMariadb, startMariadb } = await support('servers/mariadb');
const { hasMysql, startMysql } = await support('servers/mysql');
const { hasRabbitmq, startRabbitmq } = await support('servers/rabbitmq');

const durableRedis = () => startRedis(['--appendonly', 'yes', '--appendfsync', 'always']);

/** `servers` has a way to start each, by the option of `createApp` that names it. */
export const STORES = {
  sqlite: { isInstalled: () => true, servers: {} },
  redis: { isInstalled: hasRedis, servers: { store: durableRedis } },
  postgres: {
    isInstalled: hasPostgres,
    servers: { store: () => startPostgres({ durable: true }) },
  },
  mariadb: { isInstalled: hasMariadb, servers: { store: () => startMariadb({ durable: true }) } },
  mysql: { isInstalled: hasMysql, servers: { store: () => startMysql({ durable: true }) } },
  rabbitmq: {
    isInstalled: () => hasRabbitmq() && hasRedis(),
    servers: { store: startRabbitmq, state: durableRedis },
  },
};

/** The options of `createApp` that reach `servers`, by other `ports` if given. With none, a file. */
export function placeOf(folder, servers, ports = {}) {
  const urls = Object.entries(servers).map(([option, { url, port }]) => [
    option,
    url.replace(`:${port}`, `:${ports[option] ?? port}`),
  ]);
  return { store: `sqlite:${join(folder, 'jobs.db')}`, ...Object.fromEntries(urls) };
}
