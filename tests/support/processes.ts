import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { until } from './wait.js';

/**
 * Runs a Node program. It has `stdout` and `stderr` so far, `exited` (its code, or the signal's name),
 * `signal(name)`, `kill()`, and `prints(pattern)`, which waits for output.
 */
export function startNode(file, args = [], { env = {}, ...options } = {}) {
  const path = file instanceof URL ? fileURLToPath(file) : file;
  const child = spawn(process.execPath, [path, ...args], {
    env: { ...process.env, BACKSHIFT_URL: '', NO_COLOR: '1', ...env },
    ...options,
  });
  const program = {
    child,
    pid: child.pid,
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code, signal]) => code ?? signal),
    signal: (name) => child.kill(name),
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
    prints: (pattern) =>
      until(() => (program.stdout + program.stderr).match(pattern), `${pattern}`).catch((error) => {
        throw new Error(`${error.message}\n${program.stdout}${program.stderr}`);
      }),
  };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      program[name] += text;
    });
  }
  return program;
}

const stateOf = (pid) => /.*\) (\S) /s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'))[1];

/** SIGSTOP, and a wait for it: until the main thread has taken the signal, the others go on. */
export async function freeze(pid) {
  process.kill(pid, 'SIGSTOP');
  await until(() => !existsSync('/proc') || stateOf(pid) === 'T');
}

/** A process that has died but was not yet reaped counts as gone. */
export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !existsSync('/proc') || stateOf(pid) !== 'Z';
  } catch {
    return false;
  }
}

/** The JSON lines that processes have appended to a file, which may not exist yet. */
export function readLines(file) {
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line));
}
