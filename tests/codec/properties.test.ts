import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createCodec, readLimits } from '../../src/codec/codec.js';

const { encode, decode, canonical } = createCodec();
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 2026, numRuns: 600 });

const names = ['Date', 'Map', 'Set', 'Object', 'bigint', 'number', 'undefined', 'encrypted'];
const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.constantFrom(...names, 'class:X', 'NaN', '1', '\ud800', '"\\', '12345678901234567890'),
);
const key = fc.oneof(
  text,
  fc.constantFrom('__type', 'value', '__proto__', 'constructor', 'toJSON'),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      text,
      fc.constantFrom(null, true, false),
      fc.double().map((n) => n + 0),
      fc.bigInt(),
      fc.bigInt({ min: -(10n ** 22n), max: 10n ** 22n }).map(Number),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
    ),
    fc.array(fc.option(tie('value'), { nil: undefined }), { maxLength: 4 }),
    fc.array(fc.tuple(key, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
    fc.tuple(text, tie('value')).map(([__type, value]) => ({ __type, value })),
    fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((all) => new Map(all)),
    fc.array(tie('value'), { maxLength: 3 }).map((all) => new Set(all)),
  ),
}));

function reversed(given) {
  const flip = (pairs) => [...pairs].reverse().map((pair) => pair.map(reversed));
  if (Array.isArray(given)) return given.map(reversed);
  if (given instanceof Map) return new Map(flip(given));
  if (given instanceof Set) return new Set([...given].reverse().map(reversed));
  const plain = given && Object.getPrototypeOf(given) === Object.prototype;
  return plain ? Object.fromEntries(flip(Object.entries(given))) : given;
}

test('every value comes back as itself, and never looks encrypted', () => {
  check(value, (given) => {
    const stored = encode(given, 'a');
    expect(isDeepStrictEqual(decode(stored, 'a'), given)).toBe(true);
    expect(stored.startsWith('{"__type":"encrypted"')).toBe(false);
  });
});

test('what is stored reads as the same JSON elsewhere', () => {
  check(fc.json(), (json) => {
    const given = JSON.parse(json);
    expect(JSON.stringify(JSON.parse(encode(given, 'a')))).toBe(JSON.stringify(given));
  });
});

test('the canonical text ignores order, and holds the whole value, so that no two collide', () => {
  check(value, (given) => {
    expect(canonical(reversed(given), 'a')).toBe(canonical(given, 'a'));
    expect(isDeepStrictEqual(decode(canonical(given, 'a'), 'a'), given)).toBe(true);
  });
});

test('the payload limit is exact, in bytes', () => {
  check(value, (given) => {
    const bytes = Buffer.byteLength(encode([given], 'a'));
    const under = (payload) =>
      createCodec({ limits: readLimits({ payload }) }).encode([given], 'a');
    expect(Buffer.byteLength(under(bytes))).toBe(bytes);
    expect(() => under(bytes - 1)).toThrow(/limits.payload/);
  });
});

test('damaged text gives a value or a ValueError, and changes no prototype', () => {
  const before = Object.getOwnPropertyNames(Object.prototype);
  const scrap = fc.constantFrom('', '"', '\\', '[', '}', '0', '9'.repeat(20), '"__proto__":');
  check(value, fc.nat(), fc.nat(4), scrap, (given, place, cut, insert) => {
    const whole = encode(given, 'a');
    const at = place % whole.length;
    const damaged = whole.slice(0, at) + insert + whole.slice(at + cut);
    try {
      decode(damaged, 'a');
    } catch (error) {
      expect(error.name).toBe('ValueError');
      return;
    }
    expect(() => JSON.parse(damaged)).not.toThrow();
  });
  expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before);
});
