import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from '../wait.js';

const live = new Set<() => void>();
process.once('exit', () => {
  for (const kill of live) kill();
});

/**
 * A free loopback port below the range that the kernel hands out, so that no outgoing connection
 * takes it before the server does, or while the server restarts.
 */
export async function freePort() {
  for (;;) {
    const port = 12_000 + Math.floor(Math.random() * 20_000);
    const probe = createServer().listen(port, '127.0.0.1');
    try {
      await once(probe, 'listening');
      await once(probe.close(), 'close');
      return port;
    } catch {
      // Taken: try another.
    }
  }
}

export function scratchFolder(name) {
  return mkdtempSync(join(tmpdir(), `backshift-${name}-`));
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
      let output = '';
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          output = (output + chunk).slice(-4000);
        });
      }
      const kill = (signal = 'SIGKILL') => live.has(kill) && process.kill(-child.pid, signal);
      live.add(kill);
      running = { kill, pid: child.pid, exited: once(child, 'exit').then(() => live.delete(kill)) };
      await until(async () => !live.has(kill) || (await ready(output)), `${program}`, 110_000);
      if (!live.has(kill)) throw new Error(`${program} exited while starting:\n${output}`);
    },
    async kill(signal = 'SIGKILL') {
      running.kill(signal);
      await running.exited;
    },
    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  await server.start();
  return server;
}
