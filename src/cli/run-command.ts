import { isDetached } from './arguments.js';
import { complaintOf } from './complaint.js';
import { tellLauncher } from './service/launcher.js';
import { type GlobalFlags, Session } from './session.js';
import { flush, note } from './terminal/output.js';

/** Gets the command's operands in order, and then its own flags. */
export type Handler = (session: Session, ...given: never[]) => Promise<void>;

/** Runs a command, turns an error into one message, and ends the process. */
export async function runCommand(
  load: () => Promise<Handler>,
  flags: GlobalFlags,
  given: unknown[],
): Promise<never> {
  const session = new Session(flags);
  try {
    await (await load())(session, ...(given as never[]));
  } catch (error) {
    const complaint = complaintOf(error, flags.verbose);
    process.exitCode = complaint.exitCode;
    // In the background, standard error is the log, which has it already as a line of its own kind.
    if (!isDetached) for (const line of complaint.lines) note(line);
    await tellLauncher({ kind: 'broken', complaint });
  }
  await session.close();
  await flush();
  // The user's module may hold timers and sockets of its own.
  process.exit();
}
