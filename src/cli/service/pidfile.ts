import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { BackshiftError, messageOf } from '../../base/errors.js';

/** Writes this process's id to a file until it exits. One left by a dead process is replaced. */
export function holdPidfile(given: string): void {
  const path = resolve(given);
  const found = read(path)?.trim();
  if (found && !/^\d+$/.test(found)) throw refused(`${path} is no pid file. Name another.`);
  if (found && isOneOfOurs(Number(found))) {
    throw refused(`Process ${found} holds ${path}. Stop it first, or name another pid file.`);
  }
  try {
    // Of two that start together where there is no file, only one gets to make it.
    writeFileSync(path, `${process.pid}\n`, { flag: found === undefined ? 'wx' : 'w' });
  } catch (error) {
    throw refused(`Cannot write the pid file (${messageOf(error)}). Name another.`);
  }
  process.once('exit', () => {
    try {
      if (Number(read(path)) === process.pid) rmSync(path);
    } catch {
      // After --user the folder may be out of reach. The next start replaces the file.
    }
  });
}

function isOneOfOurs(pid: number): boolean {
  if (pid === process.pid || pid === 0) return false;
  // After a reboot the id may belong to any program.
  const title = read(`/proc/${pid}/cmdline`);
  if (title !== undefined) return title.startsWith('backshift');
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function read(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

function refused(message: string): BackshiftError {
  return new BackshiftError('PIDFILE', message);
}
