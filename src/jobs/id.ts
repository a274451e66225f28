import { randomBytes } from 'node:crypto';

const RANDOM_DIGITS = 16;
/** Redis keeps the records of ids with one prefix in one hash, which is compact up to this size. */
const IDS_A_PREFIX = 64;

let time = 0;
let prefix = '';
let digits = '';
let used = 0;

/** A recent time, which keeps indexes compact, then 64 random bits, so that it cannot be guessed. */
export function newId(): string {
  if (used === digits.length) {
    time = Math.max(time + 1, Date.now());
    prefix = time.toString(36);
    digits = randomBytes((IDS_A_PREFIX * RANDOM_DIGITS) / 2).toString('hex');
    used = 0;
  }
  used += RANDOM_DIGITS;
  return prefix + digits.slice(used - RANDOM_DIGITS, used);
}
