import { type Mapper, mapperOf } from './mappers.js';

/** The most bytes of JSON for a number, and for one UTF-16 unit (`\u0000`). */
const NUMBER = 25;
const UNIT = 6;

/**
 * The hot path. Gives what is left of `room` bytes if `JSON.stringify` is sure to write the value
 * rightly and within the limits, else a negative number. In doubt it says no, and the writer decides.
 */
export function roomAfter(
  value: unknown,
  room: number,
  levels: number,
  mappers: readonly Mapper[],
): number {
  if (typeof value === 'string') return room - value.length * UNIT - 2;
  if (typeof value === 'number') {
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? room - NUMBER : -1;
  }
  if (typeof value === 'boolean' || value === null) return room - 5;
  if (typeof value !== 'object' || levels === 0) return -1;
  const record = value as Record<string, unknown>;
  if (record.toJSON !== undefined || (mappers.length > 0 && mapperOf(mappers, value))) return -1;

  let left = room - 2;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (Array.isArray(value)) {
    if (prototype !== Array.prototype) return -1;
    for (let index = 0; index < value.length && left >= 0; index++) {
      left = roomAfter(value[index], left - 1, levels - 1, mappers);
    }
    return left;
  }
  if (prototype !== Object.prototype) return -1;
  for (const key in record) {
    const member = record[key];
    left -= key.length * UNIT + 4;
    if (member !== undefined) left = roomAfter(member, left, levels - 1, mappers);
    if (left < 0 || key === '__type') return -1;
  }
  return left;
}
