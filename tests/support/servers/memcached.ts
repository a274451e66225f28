import { once } from 'node:events';
import { connect } from 'node:net';
import { userInfo } from 'node:os';
import { findProgram, installed } from '../programs.js';
import { freePort, scratchFolder, startServer } from './server.js';

export const hasMemcached = () => installed('memcached');

/** `settings` are further arguments of memcached, such as `['-m', '2']`. */
export async function startMemcached(settings = []) {
  const port = await freePort();
  // It refuses to run as root unless told to, and ignores -u for anyone else.
  const account = ['-u', userInfo().username];
  const server = await startServer({
    program: findProgram('memcached'),
    args: ['-p', String(port), '-l', '127.0.0.1', '-U', '0', '-t', '1', ...account, ...settings],
    folder: scratchFolder('memcached'),
    async ready() {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
      return true;
    },
  });
  return Object.assign(server, { port, url: `memcached://127.0.0.1:${port}` });
}
