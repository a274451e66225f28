import { ValueError } from '../base/errors.js';
import type { ResqueDialect } from '../store/contract/index.js';

/** Ruby stops at 100 levels, of which a failure entry and its payload take three. */
const DEEPEST = 96;
const PHP_INTEGERS = 2n ** 63n;

/** The arguments as a JSON array. Whatever the dialect's worker would crash on or change is refused. */
export function toJsonArguments(args: unknown[], dialect: ResqueDialect): string {
  if (dialect === 'php' && (args.length > 1 || typeof (args[0] ?? null) !== 'object')) {
    throw new ValueError(
      'INVALID_ARGS',
      'args',
      'A PHP job takes one object, one array or nothing. Put the arguments in an object.',
    );
  }
  return write(args, 'args', 0, dialect);
}

function write(value: unknown, path: string, depth: number, dialect: ResqueDialect): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return writeText(value, path);
  if (typeof value === 'number' && Number.isFinite(value)) {
    // Beyond the safe integers it is a float, and must not arrive as an exact integer.
    return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  }
  if (typeof value === 'bigint') {
    if (fits(value, dialect)) return String(value);
    throw refusal(path, `is an integer that ${dialect} would round. Send it as text`);
  }
  if (depth > DEEPEST) {
    const message = `The arguments nest deeper than ${DEEPEST} levels, or contain themselves. Flatten them.`;
    throw new ValueError('LIMIT_EXCEEDED', path, message);
  }
  const inner = (part: unknown, step: string) => write(part, path + step, depth + 1, dialect);
  if (Array.isArray(value)) return `[${Array.from(value, (part, at) => inner(part, `[${at}]`))}]`;
  if (!isPlain(value)) {
    throw refusal(path, 'is not plain JSON, which is all that Resque reads. Convert it first');
  }
  const members = Object.entries(value)
    .filter(([, part]) => part !== undefined)
    .map(([key, part]) => `${writeText(key, path)}:${inner(part, `.${key}`)}`);
  return `{${members}}`;
}

function writeText(text: string, path: string): string {
  if (text.isWellFormed()) return JSON.stringify(text);
  throw refusal(path, 'has half of a surrogate pair, which Resque cannot read. Use toWellFormed()');
}

function fits(value: bigint, dialect: ResqueDialect): boolean {
  if (dialect === 'php') return value >= -PHP_INTEGERS && value < PHP_INTEGERS;
  return dialect === 'ruby' || Number.isSafeInteger(Number(value));
}

function isPlain(value: unknown): value is object {
  if (typeof value !== 'object') return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function refusal(path: string, trouble: string): ValueError {
  return new ValueError('UNSTORABLE_VALUE', path, `${path} ${trouble}.`);
}
