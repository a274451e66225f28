import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from '../wait.js';

const live = new Set<() => void>();
process.once('exit', () => {
  for (const kill of live) kill();
});

/**
 * A free loopback port, or the first of `count` in a row. It is below the range that the kernel hands
 * out, so that no outgoing connection takes it before the server does, or while the server restarts.
 */
export async function freePort(count = 1) {
  for (;;) {
    const first = 12_000 + Math.floor(Math.random() * 20_000);
    const ports = Array.from({ length: count }, (_, n) => first + n);
    const claims = await Promise.allSettled(ports.map(claim));
    if (claims.every(({ status }) => status === 'fulfilled')) return first;
  }
}

/** The UDP port of the same number stays bound, which keeps the run's other processes off this one. */
async function claim(port) {
  await once(createSocket('udp4').unref().bind(port, '127.0.0.1'), 'listening');
  const probe = createServer().listen(port, '127.0.0.1');
  await once(probe, 'listening');
  await once(probe.close(), 'close');
}

export function scratchFolder(name) {
  return mkdtempSync(join(tmpdir(), `backshift-${name}-`));
}

/** Unlike `rmSync`, this starts over if a process that is still dying has made another file. */
export function removeFolder(folder) {
  return rm(folder, { recursive: true, force: true, maxRetries: 10 });
}

/**
 * Runs a throwaway server in a process group of its own, until `ready` gives true.
 * `kill` and `start` crash it and bring it back; `stop` also deletes `folder`.
 */
export async function startServer({ program, args, options = {}, folder, ready }) {
  let running: { kill: (signal?: string) => void; exited: Promise<unknown>; pid?: number };
  const server = {
    get pid() {
      return running.pid;
    },
    async start() {
      const child = spawn(program, args, { cwd: folder, ...options, detached: true });
      let [output, starting] = ['', true];
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          if (starting) output += chunk;
        });
      }
      const kill = (signal = 'SIGKILL') => live.has(kill) && process.kill(-child.pid, signal);
      live.add(kill);
      running = { kill, pid: child.pid, exited: once(child, 'exit').then(() => live.delete(kill)) };
      await until(async () => !live.has(kill) || (await ready(output)), `${program}`, 170_000);
      starting = false;
      if (!live.has(kill)) throw new Error(`${program} exited while starting:\n${output}`);
    },
    async kill(signal = 'SIGKILL') {
      running.kill(signal);
      await running.exited;
    },
    async stop() {
      await server.kill();
      await removeFolder(folder);
    },
  };
  await server.start();
  return server;
}
