import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram, installed } from '../programs.js';
import { until } from '../wait.js';
import { unprivileged } from './account.js';
import { freePort, scratchFolder, startServer } from './server.js';

export const hasPostgres = () => installed('initdb', 'postgresql');

const FAST = ['fsync=off', 'full_page_writes=off', 'shared_buffers=32MB'];

/**
 * By default nothing is flushed to disk, which survives `kill` but not a power cut. `durable` keeps the
 * server's own defaults. The user `postgres` needs no password; every other role does.
 */
export async function startPostgres({ durable = false, settings = [] } = {}) {
  const port = await freePort();
  const folder = scratchFolder('postgres');
  const options = unprivileged(folder);
  const data = join(folder, 'data');
  const init = ['-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'];
  await promisify(execFile)(findProgram('initdb'), init, options);
  const rules = 'host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n';
  await writeFile(join(data, 'pg_hba.conf'), rules);
  const all = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'max_connections=200'];
  all.push(...(durable ? [] : FAST), ...settings);
  const server = await startServer({
    program: findProgram('postgres'),
    args: ['-D', data, '-p', String(port), ...all.flatMap((setting) => ['-c', setting])],
    options,
    folder,
    ready: (output) => /ready to accept connections/.test(output),
  });
  const { kill, start } = server;
  return Object.assign(server, {
    port,
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    // Each session is a process in a group of its own, which SIGKILL would leave running. On SIGQUIT
    // the server ends them all without a checkpoint, and recovers as from a crash.
    kill: (signal = 'SIGQUIT') => kill(signal),
    // After a SIGKILL the server refuses to start until the last old session has gone.
    start: () => until(() => start().then(() => true), 'PostgreSQL to start'),
  });
}
