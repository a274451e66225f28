import { BackshiftError, messageOf } from '../base/errors.js';
import { hideSecrets } from './arguments.js';

/** The command was called wrongly. */
export function wrongUsage(message: string): BackshiftError {
  return new BackshiftError('WRONG_USAGE', message);
}

/** An error as the command line reports it. */
export interface Complaint {
  lines: string[];
  exitCode: 1 | 2;
}

/** An error that another of our processes has put into words. */
export class Relayed extends Error {
  readonly complaint: Complaint;

  constructor(complaint: Complaint) {
    super(complaint.lines[0]);
    this.complaint = complaint;
  }
}

export function complaintOf(error: unknown, verbose = false): Complaint {
  if (error instanceof Relayed) return error.complaint;
  // By code, as the user's module may have loaded another copy of the package.
  const { code, cause, stack } = (error ?? {}) as NodeJS.ErrnoException;
  const lines = [`error: ${messageOf(error)}`];
  if (verbose) lines.push(...String((cause as Error | undefined)?.stack ?? stack).split('\n'));
  const exitCode = code === 'WRONG_USAGE' || code === 'INVALID_CONFIG' ? 2 : 1;
  return { lines: lines.map(hideSecrets), exitCode };
}
