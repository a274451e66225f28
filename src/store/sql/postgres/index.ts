import { Socket } from 'node:net';
import { loadDriver } from '../../../base/driver.js';
import { invalid } from '../../../base/options.js';
import { redactUrl } from '../../../base/redact.js';
import type { Store } from '../../contract/index.js';
import { ServerDatabase } from '../server/database.js';
import { Sockets } from '../server/sockets.js';
import { checkUrl, type PoolOptions, poolSizeOf } from '../server/source.js';
import { sqlStore } from '../store.js';
import { dialect } from './dialect.js';
import { Express } from './express.js';
import type { PostgresClient } from './link.js';
import { type PgPool, type PostgresPool, PostgresServer } from './server.js';

export type { PostgresClient, PostgresPool };
export type PostgresOptions = PoolOptions;

interface Pg {
  Pool: new (options: object) => PgPool & { end(): Promise<void> };
}

/** A store in PostgreSQL: a `postgres://` URL, or a pg `Pool` of your own. */
export function postgres(source: string | PostgresPool, options: PostgresOptions = {}): Store {
  const poolSize = poolSizeOf(options, 'postgres');
  const url = typeof source === 'string' ? source : undefined;
  if (url !== undefined) checkUrl(url, ['postgres', 'postgresql']);
  else if (!isPool(source)) throw invalid('The PostgreSQL store', 'a URL or a pg Pool', source);
  const label = url === undefined ? 'your PostgreSQL pool' : redactUrl(url);
  return sqlStore({
    label,
    url,
    dialect,
    shortcut: (runner, bookmarks) => new Express(runner, bookmarks),
    async open({ timeout }, migration) {
      const server =
        typeof source === 'string'
          ? await openPool(source, poolSize, timeout)
          : new PostgresServer(source, timeout);
      return ServerDatabase.open(server, label, timeout, migration);
    },
  });
}

/** A lone `Client` has `connect` too, but one connection cannot carry several transactions. */
function isPool(source: unknown): boolean {
  const pool = source as Partial<PostgresPool> | null;
  return typeof pool?.connect === 'function' && !('connectionParameters' in pool);
}

async function openPool(url: string, max: number, timeout: number): Promise<PostgresServer> {
  const { Pool } = await loadDriver<Pg>('pg', 'A postgres:// store');
  const sockets = new Sockets();
  const pool = new Pool({
    connectionString: url,
    max,
    connectionTimeoutMillis: Math.min(timeout, 2 ** 31 - 1),
    keepAlive: true,
    fallback_application_name: 'backshift',
    stream: () => sockets.add(new Socket()),
  });
  return new PostgresServer(pool, timeout, () => sockets.closeAfter(pool.end()));
}
