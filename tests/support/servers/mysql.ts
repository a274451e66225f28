import { execFile } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram } from '../programs.js';
import { unprivileged } from './account.js';
import { freePort, scratchFolder, startServer } from './server.js';

/** Debian has no MySQL, so CI may lack it too. There `mysqld` is another name for MariaDB. */
export function hasMysql() {
  const program = findProgram('mysqld');
  return program !== undefined && basename(realpathSync(program)) !== 'mariadbd';
}

const FAST = [
  '--innodb-flush-log-at-trx-commit=2',
  '--innodb-doublewrite=0',
  '--innodb-file-per-table=0',
  '--innodb-flush-method=nosync',
  '--sync-binlog=0',
  '--performance-schema=0',
];

const INIT = `CREATE DATABASE IF NOT EXISTS backshift;
CREATE USER IF NOT EXISTS root@'127.0.0.1';
GRANT ALL ON *.* TO root@'127.0.0.1' WITH GRANT OPTION;
`;

/** As `startMariadb`, with MySQL itself. */
export async function startMysql({ durable = false, settings = [] } = {}) {
  const port = await freePort();
  const folder = scratchFolder('mysql');
  const options = unprivileged(folder);
  const program = findProgram('mysqld');
  const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`, `--tmpdir=${folder}`];
  common.push('--skip-name-resolve', ...(durable ? [] : FAST));
  await promisify(execFile)(program, [...common, '--initialize-insecure'], options);
  const init = join(folder, 'init.sql');
  await writeFile(init, INIT, { mode: 0o644 });
  const server = await startServer({
    program,
    args: [
      ...common,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${join(folder, 'socket')}`,
      '--loose-mysqlx=0',
      `--init-file=${init}`,
      '--max-connections=300',
      ...settings,
    ],
    options,
    folder,
    ready: (output) => /mysqld: ready for connections/.test(output),
  });
  const url = `mysql://root@127.0.0.1:${port}/backshift?allowPublicKeyRetrieval=true`;
  return Object.assign(server, { port, url });
}
