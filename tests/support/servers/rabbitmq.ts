import { realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProgram, installed } from '../programs.js';
import { freePort, scratchFolder, startServer } from './server.js';

export const hasRabbitmq = () => installed('rabbitmq-server') && installed('epmd', 'erlang-base');

/** What Debian puts in /usr/sbin is a wrapper that switches to the system's own user and folders. */
function brokerProgram() {
  const first = findProgram('rabbitmq-server');
  const isWrapper = realpathSync(dirname(first)) === '/usr/sbin';
  return (isWrapper && findProgram('rabbitmq-server', ['/usr/lib/rabbitmq/bin'])) || first;
}

/** `settings` are further lines of rabbitmq.conf, and `advanced` is the text of advanced.config. */
export async function startRabbitmq({ settings = [], advanced = '[].' } = {}) {
  const [port, epmdPort, distPort] = [await freePort(), await freePort(), await freePort()];
  const folder = scratchFolder('rabbitmq');
  const write = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };

  // Left to itself, Erlang would start a name server that outlives the tests.
  const epmd = await startServer({
    program: findProgram('epmd'),
    args: ['-d', '-port', String(epmdPort), '-address', '127.0.0.1'],
    folder: scratchFolder('epmd'),
    ready: (output) => output.includes('running'),
  });

  const config = [`listeners.tcp.1 = 127.0.0.1:${port}`, 'disk_free_limit.absolute = 1MB'];
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    LANG: 'C.UTF-8',
    ERL_EPMD_PORT: String(epmdPort),
    ERL_EPMD_ADDRESS: '127.0.0.1',
    RABBITMQ_NODENAME: `backshift-${port}@localhost`,
    RABBITMQ_DIST_PORT: String(distPort),
    RABBITMQ_CONF_ENV_FILE: write('env.conf', ''),
    RABBITMQ_CONFIG_FILE: write('rabbitmq.conf', `${[...config, ...settings].join('\n')}\n`),
    RABBITMQ_ADVANCED_CONFIG_FILE: write('advanced.config', advanced),
    RABBITMQ_ENABLED_PLUGINS_FILE: write('plugins', '[].'),
    RABBITMQ_MNESIA_BASE: join(folder, 'data'),
    RABBITMQ_LOG_BASE: join(folder, 'log'),
    RABBITMQ_LOGS: '-',
    // Schedulers that spin while idle would take the processor from the tests.
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS:
      '+S 2:2 +sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false ' +
      '-kernel inet_dist_use_interface {127,0,0,1}',
  };
  const broker = await startServer({
    program: brokerProgram(),
    args: [],
    options: { env },
    folder,
    ready: (output) => output.includes('Server startup complete'),
  }).catch(async (error) => {
    await epmd.stop();
    throw error;
  });

  return {
    url: `amqp://guest:guest@127.0.0.1:${port}`,
    port,
    kill: broker.kill,
    start: broker.start,
    async stop() {
      await broker.stop();
      await epmd.stop();
    },
  };
}
