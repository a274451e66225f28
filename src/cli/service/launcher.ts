import { type ChildProcess, type ForkOptions, fork } from 'node:child_process';
import { isDetached } from '../arguments.js';
import type { Complaint } from '../complaint.js';

/** What a process of ours tells the one that started it. */
export type Report =
  | { kind: 'ready' }
  | { kind: 'broken'; complaint: Complaint }
  /** `reason` is a worker's `StopReason`, or `signal`. */
  | { kind: 'stopped'; reason: string };

/** A process title can be no longer than the arguments whose place it takes. */
const ROOM_FOR_TITLE = ' '.repeat(120);

/** Starts a program in a process group of its own, so that Ctrl-C does not reach it directly. */
export function launch(program: URL, options: ForkOptions): ChildProcess {
  return fork(program, [ROOM_FOR_TITLE], {
    detached: true,
    serialization: 'advanced',
    // Two processes cannot share the inspector's port.
    execArgv: process.execArgv.filter((flag) => !flag.startsWith('--inspect')),
    ...options,
  });
}

export function report(message: Report): Promise<void> {
  return new Promise((resolve) => {
    if (process.connected) process.send?.(message, undefined, undefined, () => resolve());
    else resolve();
  });
}

/** Reports to the command that was given `--detach`, if there is one and it still waits. */
export async function tellLauncher(message: Report): Promise<void> {
  if (isDetached) await report(message);
}

export function howItEnded(code: number | null, signal: string | null): string {
  return signal ? `was killed with ${signal}` : `exited with code ${code}`;
}
