import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { findProgram, installed } from '../programs.js';
import { until } from '../wait.js';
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

/** A client of the test's own, to look behind the store. It gives up with its server. */
export function redisClient(port, options = {}) {
  const client = new Redis({ host: '127.0.0.1', port, retryStrategy: null, ...options });
  client.on('error', () => {});
  return client;
}

async function ask(port, ...command) {
  const client = redisClient(port, { protocol: 2, enableReadyCheck: false });
  try {
    return await client.call(...command);
  } finally {
    client.disconnect();
  }
}

/** A replica that has caught up. */
export async function startReplica(primary) {
  await ask(primary.port, 'config', 'set', 'repl-diskless-sync-delay', '0');
  const replica = await startRedis(['--replicaof', '127.0.0.1', String(primary.port)]);
  await until(async () => /state=online/.test(await ask(primary.port, 'info', 'replication')));
  return replica;
}

/** A primary, a replica, and one sentinel that is quick to fail over. */
export async function startSentinel() {
  const primary = await startRedis();
  const replica = await startReplica(primary);
  const port = await freePort();
  const folder = scratchFolder('sentinel');
  const settings = [
    `port ${port}`,
    'bind 127.0.0.1',
    `sentinel monitor main 127.0.0.1 ${primary.port} 1`,
    'sentinel down-after-milliseconds main 1500',
    'sentinel failover-timeout main 3000',
  ];
  writeFileSync(join(folder, 'sentinel.conf'), `${settings.join('\n')}\n`);
  const sentinel = await startServer({
    program: findProgram('redis-server'),
    args: ['sentinel.conf', '--sentinel'],
    folder,
    ready: (output) => output.includes('+slave'),
  });
  await until(async () => (await ask(port, 'sentinel', 'replicas', 'main'))[0].includes('ok'));
  return {
    primary,
    replica,
    port,
    url: `redis+sentinel://127.0.0.1:${port}/main`,
    stop: () => Promise.all([sentinel.stop(), primary.stop(), replica.stop()]),
  };
}

/** Two primaries, each with half of the slots. */
export async function startCluster() {
  const nodes = [];
  for (const slots of [
    [0, 8191],
    [8192, 16_383],
  ]) {
    const bus = await freePort();
    const node = await startRedis(['--cluster-enabled', 'yes', '--cluster-port', String(bus)]);
    await ask(node.port, 'cluster', 'addslotsrange', ...slots);
    await ask(node.port, 'cluster', 'set-config-epoch', nodes.length + 1);
    if (nodes[0]) await ask(nodes[0].port, 'cluster', 'meet', '127.0.0.1', node.port, bus);
    nodes.push(node);
  }
  for (const { port } of nodes) {
    await until(async () => (await ask(port, 'cluster', 'info')).includes('cluster_state:ok'));
  }
  return {
    nodes,
    url: `redis+cluster://${nodes.map(({ port }) => `127.0.0.1:${port}`)}`,
    stop: () => Promise.all(nodes.map((node) => node.stop())),
  };
}
