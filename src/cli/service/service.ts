import { BackshiftError } from '../../base/errors.js';
import { DETACHED, givenArguments, isDetached } from '../arguments.js';
import { complaintOf, Relayed } from '../complaint.js';
import type { Session } from '../session.js';
import { note } from '../terminal/output.js';
import { howItEnded, launch, type Report, tellLauncher } from './launcher.js';
import { type Log, openLog, openLogFile } from './log.js';
import { holdPidfile } from './pidfile.js';
import { becomeUser } from './user.js';

export interface ServiceFlags {
  pidfile?: string;
  detach?: boolean;
  user?: string;
  logFile?: string;
  quiet?: boolean;
}

/** `ready` says that it got under way, and so lets a command with `--detach` return. */
type Service = (log: Log, ready: () => void) => Promise<void>;

/** Runs a long-lived command with its pid file, log and user, here or in the background. */
export async function runService(session: Session, flags: ServiceFlags, service: Service) {
  if (flags.detach && !isDetached) return detach(session, flags.logFile);
  // Both files first, as the other user may not be allowed to make them.
  const log = openLog({ ...session.flags, quiet: flags.quiet }, flags.logFile);
  try {
    if (flags.pidfile !== undefined) holdPidfile(flags.pidfile);
    if (flags.user !== undefined) becomeUser(flags.user);
    await service(log, () => void tellLauncher({ kind: 'ready' }));
  } catch (error) {
    if (log.file !== undefined) log.logger.error(complaintOf(error).lines.join());
    throw error;
  }
}

/** Starts the same command again, and stays until that has got under way or failed to. */
async function detach(session: Session, logFile: string | undefined): Promise<void> {
  const output = logFile === undefined ? 'ignore' : openLogFile(logFile);
  const copy = launch(new URL('../bin.js', import.meta.url), {
    env: { ...process.env, [DETACHED]: JSON.stringify(givenArguments) },
    stdio: ['ignore', output, output, 'ipc'],
  });
  await new Promise<void>((resolve, reject) => {
    copy.on('error', reject).on('message', (report: Report) => {
      if (report?.kind === 'ready') resolve();
      else if (report?.kind === 'broken') reject(new Relayed(report.complaint));
    });
    copy.on('close', (code, signal) => {
      const found = `The background process ${howItEnded(code, signal)} as it started.`;
      reject(new BackshiftError('NOT_STARTED', `${found} Run it without --detach to see why.`));
    });
  });
  if (logFile === undefined) note('The log goes nowhere. Add --log-file to keep it.');
  await session.show({ pid: copy.pid }, `Running in the background as process ${copy.pid}.`);
}
