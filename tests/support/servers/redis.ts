import { findProgram, installed } from '../programs.js';
import { freePort, scratchFolder, startServer } from './server.js';

export const hasRedis = () => installed('redis-server');

/** `settings` are further arguments of redis-server, such as `['--requirepass', 'secret']`. */
export async function startRedis(settings = []) {
  const port = await freePort();
  const folder = scratchFolder('redis');
  const server = await startServer({
    program: findProgram('redis-server'),
    args: ['--port', String(port), '--bind', '127.0.0.1', '--save', '', ...settings],
    folder,
    ready: (output) => /ready to accept connections/i.test(output),
  });
  return Object.assign(server, { port, folder, url: `redis://127.0.0.1:${port}` });
}
