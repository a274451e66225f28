import type { Socket } from 'node:net';
import { loadDriver } from '../../../base/driver.js';
import { invalid } from '../../../base/options.js';
import { redactUrl } from '../../../base/redact.js';
import type { Store } from '../../contract/index.js';
import { ServerDatabase } from '../server/database.js';
import { Sockets } from '../server/sockets.js';
import { checkUrl, type PoolOptions, poolSizeOf } from '../server/source.js';
import { sqlStore } from '../store.js';
import { dialect } from './dialect.js';
import type { MysqlConnection } from './link.js';
import { type MysqlPool, MysqlServer, promised, type WithPromise } from './server.js';

export type { MysqlConnection, MysqlPool };
export type MysqlOptions = PoolOptions;

interface Mysql2 {
  createPool(options: object): WithPromise<MysqlPool & { end(): Promise<void> }> & {
    on(event: 'connection', listener: (connection: { stream: Socket }) => void): unknown;
  };
}

/** A store in MySQL or MariaDB: a `mysql://` URL, or a mysql2 pool of your own. */
export function mysql(
  source: string | MysqlPool | WithPromise<MysqlPool>,
  options: MysqlOptions = {},
): Store {
  const poolSize = poolSizeOf(options, 'mysql');
  const url = typeof source === 'string' ? source : undefined;
  const pool = typeof source === 'string' ? undefined : promised(source);
  if (url !== undefined) checkUrl(url, ['mysql', 'mariadb']);
  else if (typeof pool?.getConnection !== 'function') {
    throw invalid('The MySQL store', 'a URL or a mysql2 pool', source);
  }
  const label = url === undefined ? 'your MySQL pool' : redactUrl(url);
  return sqlStore({
    label,
    url,
    dialect,
    async open({ timeout }, migration) {
      const server = pool
        ? new MysqlServer(pool)
        : await openPool(url as string, poolSize, timeout);
      return ServerDatabase.open(server, label, timeout, migration);
    },
  });
}

async function openPool(uri: string, poolSize: number, timeout: number): Promise<MysqlServer> {
  const mysql2 = await loadDriver<Mysql2>('mysql2', 'A mysql:// store');
  const sockets = new Sockets();
  const callbacks = mysql2.createPool({
    uri,
    connectionLimit: poolSize,
    connectTimeout: Math.min(timeout, 2 ** 31 - 1),
    multipleStatements: true,
    // A stack trace for every statement costs more than many a statement does.
    trace: false,
  });
  callbacks.on('connection', ({ stream }) => sockets.add(stream));
  const pool = callbacks.promise();
  return new MysqlServer(pool, () => sockets.closeAfter(pool.end()));
}
