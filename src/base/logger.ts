import { printable } from './printable.js';

export interface LogMethod {
  (fields: object, message?: string): void;
  (message: string): void;
}

/** The part of pino's shape that Backshift uses. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  /** If `info` is off when the app is made, completed jobs cost no log call. */
  isLevelEnabled?(level: string): boolean;
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';
type Fields = Record<string, unknown>;

const LEVELS: readonly LogLevel[] = ['debug', 'info', 'warn', 'error'];

export interface LogOptions {
  level?: LogLevel;
  stream?: { write(line: string): unknown; isTTY?: boolean };
  /** By default, lines are for people on a terminal and JSON elsewhere. */
  json?: boolean;
}

export function createLogger(options: LogOptions = {}): Logger {
  const least = LEVELS.indexOf(options.level ?? 'warn');
  return loggerOf((level, fields, message) => {
    if (LEVELS.indexOf(level) < least) return;
    const stream = options.stream ?? process.stderr;
    const format = (options.json ?? !stream.isTTY) ? jsonLine : plainLine;
    stream.write(`${format(level, fields, message)}\n`);
  });
}

/** A logger that adds `bound` to every line. */
export function childLogger(parent: Logger, bound: Fields): Logger {
  return loggerOf((level, fields, message) => parent[level]({ ...bound, ...fields }, message));
}

/** A logger made from one function, which gets every call in the same form. */
export function loggerOf(
  write: (level: LogLevel, fields: Fields, message: string) => void,
): Logger {
  const method =
    (level: LogLevel): LogMethod =>
    (first: object | string, message?: string) => {
      if (first instanceof Error) write(level, { err: first }, message ?? first.message);
      else if (typeof first === 'object') write(level, first as Fields, message ?? '');
      else write(level, {}, String(first));
    };
  return {
    debug: method('debug'),
    info: method('info'),
    warn: method('warn'),
    error: method('error'),
  };
}

function jsonLine(level: LogLevel, fields: Fields, msg: string): string {
  const head = { time: new Date().toISOString(), level, msg };
  return printable(toJson({ ...head, ...fields, ...head }) ?? JSON.stringify(head));
}

function plainLine(level: LogLevel, fields: Fields, message: string): string {
  const pairs = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const shown = value instanceof Error ? `${value.name}: ${value.message}` : value;
      return ` ${key}=${typeof shown === 'string' && /^\S+$/.test(shown) ? shown : toJson(shown)}`;
    });
  const label = level.toUpperCase().padEnd(5);
  return printable(`${new Date().toISOString()} ${label} ${message}${pairs.join('')}`);
}

/** Logging must not throw, whatever it is given. */
function toJson(value: unknown): string | undefined {
  try {
    return JSON.stringify(value, (_key, part: unknown) => {
      if (typeof part === 'bigint') return String(part);
      if (!(part instanceof Error)) return part;
      const { name, message, stack, code } = part as NodeJS.ErrnoException;
      return { name, message, code, stack };
    });
  } catch {
    return undefined;
  }
}
