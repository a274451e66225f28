import { randomBytes } from 'node:crypto';

const RANDOM_DIGITS = 16;

// One call to the system's generator serves many ids.
let digits = '';
let used = 0;

/** The time, which keeps indexes compact, then 64 random bits, so that an id cannot be guessed. */
export function newId(): string {
  if (used === digits.length) {
    digits = randomBytes(128 * RANDOM_DIGITS).toString('hex');
    used = 0;
  }
  used += RANDOM_DIGITS;
  return Date.now().toString(36) + digits.slice(used - RANDOM_DIGITS, used);
}
