import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram, installed } from '../programs.js';
import { unprivileged } from './account.js';
import { freePort, scratchFolder, startServer } from './server.js';

export const hasMariadb = () => installed('mariadbd', 'mariadb-server');

const FAST = [
  '--innodb-flush-log-at-trx-commit=2',
  '--innodb-log-file-size=32M',
  '--innodb-doublewrite=0',
  '--innodb-file-per-table=0',
  '--debug-no-sync',
];

/**
 * By default little is flushed to disk, which survives `kill` but not a power cut. `durable` keeps the
 * server's own defaults. `root` needs no password.
 */
export async function startMariadb({ durable = false, settings = [] } = {}) {
  const port = await freePort();
  const folder = scratchFolder('mariadb');
  const options = unprivileged(folder);
  const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`, `--tmpdir=${folder}`];
  common.push('--skip-name-resolve', ...(durable ? [] : FAST));
  const install = [...common, '--auth-root-authentication-method=normal', '--skip-test-db'];
  await promisify(execFile)(findProgram('mariadb-install-db'), install, options);
  const init = join(folder, 'init.sql');
  await writeFile(init, 'CREATE DATABASE IF NOT EXISTS backshift;\n', { mode: 0o644 });
  const server = await startServer({
    program: findProgram('mariadbd'),
    args: [
      ...common,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${join(folder, 'socket')}`,
      `--init-file=${init}`,
      '--max-connections=300',
      ...settings,
    ],
    options,
    folder,
    ready: (output) => /ready for connections/.test(output),
  });
  return Object.assign(server, { port, url: `mysql://root@127.0.0.1:${port}/backshift` });
}
