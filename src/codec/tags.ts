/**
 * What JSON lacks is stored as `{"__type": NAME, "value": DATA}`, with no other key. These forms are
 * in users' stores and fingerprints: add to them, and never change one.
 *
 *   undefined                        null (only inside a list, a Map or a Set)
 *   number                           "NaN", "Infinity" or "-Infinity"
 *   bigint                           decimal text
 *   Date                             ISO text, or null for an invalid date
 *   Buffer, Uint8Array, ArrayBuffer  base64
 *   Set                              [member, …]
 *   Map                              [[key, value], …]
 *   Object                           [[key, value], …]: a user's object that looks like a tag
 *   class:TYPE                       what the mapper of that type gave
 *   encrypted                        a sealed payload; never written by the codec
 */
import { MOST_DIGITS } from './limits.js';

export const CLASS_PREFIX = 'class:';
export const ENCRYPTED = 'encrypted';

/** The data does not fit the name, so another program's `__type` happens to be one of ours. */
export const FOREIGN = Symbol('foreign');

const INTEGER = new RegExp(`^-?\\d{1,${MOST_DIGITS}}$`);

export function fromTag(type: string, data: unknown): unknown {
  switch (type) {
    case 'undefined':
      return data === null ? undefined : FOREIGN;
    case 'number':
      return data === 'NaN' || data === 'Infinity' || data === '-Infinity' ? Number(data) : FOREIGN;
    case 'bigint':
      return typeof data === 'string' && INTEGER.test(data) ? BigInt(data) : FOREIGN;
    case 'Date': {
      const date = new Date(typeof data === 'string' ? data : Number.NaN);
      return date.toJSON() === data ? date : FOREIGN;
    }
    case 'Buffer':
    case 'Uint8Array':
    case 'ArrayBuffer':
      return typeof data === 'string' ? fromBase64(type, data) : FOREIGN;
    case 'Set':
      return Array.isArray(data) ? new Set(data) : FOREIGN;
    case 'Map':
      return isPairs(data) ? new Map(data) : FOREIGN;
    case 'Object':
      return isPairs(data) && data.every(([key]) => typeof key === 'string')
        ? Object.fromEntries(data)
        : FOREIGN;
    default:
      return FOREIGN;
  }
}

function fromBase64(type: string, text: string): unknown {
  const buffer = Buffer.from(text, 'base64');
  if (buffer.toString('base64') !== text) return FOREIGN;
  if (type === 'Buffer') return buffer;
  // A copy, because a small Buffer is a window on memory that it shares with others.
  const bytes = new Uint8Array(buffer);
  return type === 'Uint8Array' ? bytes : bytes.buffer;
}

function isPairs(data: unknown): data is [unknown, unknown][] {
  return Array.isArray(data) && data.every((pair) => Array.isArray(pair) && pair.length === 2);
}
