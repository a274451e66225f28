import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findProgram, installed } from '../programs.js';
import { unprivileged } from './account.js';
import { freePort, scratchFolder, startServer } from './server.js';

export const hasPgbouncer = () => installed('pgbouncer');

/** A pooler in transaction mode, in front of a server from `startPostgres`. */
export async function startPgbouncer(postgres) {
  const port = await freePort();
  const folder = scratchFolder('pgbouncer');
  const config = join(folder, 'pgbouncer.ini');
  const lines = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${postgres.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 4',
  ];
  await writeFile(config, `${lines.join('\n')}\n`, { mode: 0o644 });
  const server = await startServer({
    program: findProgram('pgbouncer'),
    args: [config],
    options: unprivileged(folder),
    folder,
    ready: (output) => /process up/.test(output),
  });
  return Object.assign(server, { port, url: `postgres://postgres@127.0.0.1:${port}/postgres` });
}
