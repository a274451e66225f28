import { ValueError } from '../base/errors.js';
import { checkKeys, toInteger } from '../base/options.js';

export interface Limits {
  /** Bytes of one value as JSON. */
  payload: number;
  /** Levels of nesting in that JSON. */
  depth: number;
  /** Characters of a name. */
  name: number;
}

/** Turning text into a `bigint` and back takes more than linear time. */
export const MOST_DIGITS = 10_000;

export function readLimits(given: Partial<Limits> = {}): Limits {
  checkKeys(given, ['payload', 'depth', 'name'], 'limits');
  return {
    // Encrypted and inside a job's envelope, it must still fit in one of V8's strings.
    payload: toInteger(given.payload ?? 8 * 2 ** 20, 'limits.payload (bytes)', 1, 2 ** 28),
    // Ruby's JSON parser stops at 100, and a job's envelope takes a few. The most fits the stack.
    depth: toInteger(given.depth ?? 96, 'limits.depth', 1, 500),
    name: toInteger(given.name ?? 255, 'limits.name', 1),
  };
}

export function tooLarge(path: string, limits: Limits): ValueError {
  return new ValueError(
    'LIMIT_EXCEEDED',
    path,
    `${path} takes the value past the limit of ${limits.payload} bytes. ` +
      'Keep large data elsewhere and pass a reference to it, or raise limits.payload.',
  );
}

export function tooDeep(path: string, limits: Limits): ValueError {
  return new ValueError(
    'LIMIT_EXCEEDED',
    path,
    `${path} is nested more than ${limits.depth} levels deep. Flatten it, or raise limits.depth.`,
  );
}

export function tooManyDigits(path: string): ValueError {
  return new ValueError(
    'LIMIT_EXCEEDED',
    path,
    `${path} holds an integer of more than ${MOST_DIGITS} digits. Pass it as text or bytes.`,
  );
}
