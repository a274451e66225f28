import { ConfigError } from './errors.js';
import { redactUrl } from './redact.js';

/** Refuses anything but an object with known keys. `what` names it, as in "the options of createApp". */
export function checkKeys(options: unknown, known: readonly string[], what: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ConfigError(`Expected an object for ${what}, but got ${show(options)}.`);
  }
  for (const key in options) {
    if (known.includes(key)) continue;
    const hint = didYouMean(key, known) || ` The options are: ${known.join(', ')}.`;
    throw new ConfigError(`Unknown option ${show(key)} in ${what}.${hint}`);
  }
}

/** Gives " Did you mean 'x'?", or nothing when no name is near. */
export function didYouMean(given: string, names: Iterable<string>): string {
  const typed = given.slice(0, 64).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(typed.length / 2)) + 1;
  for (const name of names) {
    const edits = editDistance(typed, name.toLowerCase());
    if (edits < least) [nearest, least] = [name, edits];
  }
  return nearest === undefined ? '' : ` Did you mean '${nearest}'?`;
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let line = 1; line <= from.length; line++) {
    const row = [line];
    for (let column = 1; column <= to.length; column++) {
      const swap = (above[column - 1] as number) + (from[line - 1] === to[column - 1] ? 0 : 1);
      row.push(Math.min(swap, (above[column] as number) + 1, (row[column - 1] as number) + 1));
    }
    above = row;
  }
  return above[to.length] as number;
}

/** A short form of a wrong value, for a message. It never shows what an object holds. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    const text = value.includes('://') ? redactUrl(value) : value;
    return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
  }
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function invalid(what: string, expected: string, value: unknown): ConfigError {
  return new ConfigError(`${what} must be ${expected}, but is ${show(value)}.`);
}

export function toInteger(value: unknown, what: string, min: number, max = Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= max) {
    return value as number;
  }
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw invalid(what, `a whole number ${range}`, value);
}

export function toChoice<const T extends string | boolean>(
  value: unknown,
  choices: readonly T[],
  what: string,
): T {
  if (choices.includes(value as T)) return value as T;
  throw invalid(what, `one of ${choices.map(show).join(', ')}`, value);
}

export function toText(value: unknown, what: string): string {
  if (typeof value !== 'string') throw invalid(what, 'text', value);
  return value;
}

export function toFlag(value: unknown, what: string): boolean {
  return toChoice(value, [true, false], what);
}

/** Passes a function or `undefined` through. */
export function toCallback<T>(value: T, what: string): T {
  if (value === undefined || typeof value === 'function') return value;
  throw invalid(what, 'a function', value);
}
