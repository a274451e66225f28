import type { ChildProcess } from 'node:child_process';
import { after } from '../../base/timer.js';
import type { Complaint } from '../complaint.js';
import { howItEnded, launch, type Report } from '../service/launcher.js';
import type { GlobalFlags } from '../session.js';
import type { Control, Controls } from './controls.js';
import type { Plan } from './run-worker.js';

/** Sent as a message, since arguments would show a password in `ps`. */
export interface Assignment {
  kind: 'assign';
  flags: GlobalFlags;
  plan: Plan;
  quiet?: boolean;
  supervisor: number;
}

/**
 * Signals are passed on as messages. A real one could kill a process that is still starting, or
 * count as a second TERM where a service manager has signalled every process itself.
 */
export type ToWorker = Assignment | Control;

export interface Tenancy {
  assignment: Assignment;
  controls: Controls;
  /** The worker's own, for a stop that names none. */
  grace: number;
  /** The descriptor of the log file. */
  output: number | undefined;
  ready(): void;
}

export interface Departure {
  pid: number | undefined;
  /** As in "exited with code 1". */
  how: string;
  killed: boolean;
  wasReady: boolean;
  /** Absent if the worker did not stop in good order. */
  reason?: string;
  complaint?: Complaint;
}

/** Past its grace, a worker gets this long to hand its jobs back, even through a slow store. */
const LAST_WORDS = 10_000;

/** Runs one worker process to its end. */
export function occupy({ assignment, controls, grace, output, ready }: Tenancy) {
  const child = launch(new URL('./worker-program.js', import.meta.url), {
    stdio: ['ignore', output ?? 'inherit', output ?? 'inherit', 'ipc'],
    // On Windows a detached process opens a console of its own.
    detached: process.platform !== 'win32',
  });
  const told: Pick<Departure, 'wasReady' | 'reason' | 'complaint'> = { wasReady: false };
  const undo: (() => void)[] = [];
  const killAfter = (millis: number): void => {
    undo.push(after(millis + LAST_WORDS, () => child.kill('SIGKILL')));
  };
  send(child, assignment);
  undo.push(
    controls.listen((control) => {
      send(child, control);
      if (control.kind === 'stop') killAfter(control.grace ?? grace);
    }),
  );
  child.on('message', (report: Report) => {
    // The module's own code may send messages too.
    if (report?.kind === 'ready') {
      told.wasReady = true;
      ready();
    } else if (report?.kind === 'stopped') told.reason = report.reason;
    else if (report?.kind === 'broken') told.complaint = report.complaint;
    if (told.reason || told.complaint) killAfter(0);
  });
  return new Promise<Departure>((resolve) => {
    const leave = (how: string, killed: boolean): void => {
      for (const step of undo) step();
      resolve({ ...told, pid: child.pid, how, killed });
    };
    // Not 'exit', which can overtake the last message.
    child.on('close', (code, signal) => leave(howItEnded(code, signal), signal !== null));
    child.on('error', ({ message }) => leave(`did not start (${message})`, false));
  });
}

function send(child: ChildProcess, message: ToWorker): void {
  // A channel that is closed means a dead child, which 'close' reports.
  child.send?.(message, () => {});
}
