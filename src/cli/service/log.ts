import { openSync, writeSync } from 'node:fs';
import { BackshiftError, messageOf } from '../../base/errors.js';
import { createLogger, type Logger } from '../../base/logger.js';

export interface LogFlags {
  json?: boolean;
  verbose?: boolean;
  quiet?: boolean;
}

/** Where a service logs, and how much. */
export interface Log extends LogFlags {
  logger: Logger;
  /** The descriptor of `--log-file`, for other processes to write to as well. */
  file?: number;
}

export function openLog({ json, verbose, quiet }: LogFlags, path?: string): Log {
  const file = path === undefined ? undefined : openLogFile(path);
  const stream = file === undefined ? process.stdout : { write: appenderTo(file) };
  const usual = quiet ? 'warn' : 'info';
  const logger = createLogger({ level: verbose ? 'debug' : usual, stream, json });
  return { logger, file, json, verbose, quiet };
}

/** For appending, so processes can share it, and it may be truncated under them. */
export function openLogFile(path: string): number {
  try {
    return openSync(path, 'a');
  } catch (error) {
    const message = `Cannot open the log file (${messageOf(error)}). Check --log-file.`;
    throw new BackshiftError('LOG_FILE', message);
  }
}

function appenderTo(file: number): (line: string) => void {
  return (line) => {
    try {
      writeSync(file, line);
    } catch {
      // A full disk must not stop the work.
    }
  };
}
