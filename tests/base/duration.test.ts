import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FOREVER, formatDuration, toEpoch, toMillis } from '../../src/base/duration.js';

test.each([
  [250, 250],
  ['500ms', 500],
  ['90s', 90_000],
  ['1h30m', 5_400_000],
  ['1h 30m', 5_400_000],
  ['1.1s', 1100],
  ['40d', 3_456_000_000],
  [0.2, 1],
  [Infinity, FOREVER],
])('%s is %d ms', (duration, millis) => {
  expect(toMillis(duration, 'delay')).toBe(millis);
});

test.each(['', '1M', '5 minutes', '-1s', '1h30', 's', -1, Number.NaN, null, {}])(
  '%s is refused by name',
  (duration) => {
    expect(() => toMillis(duration, 'delay')).toThrow(/^delay must be milliseconds/);
  },
);

test('any text gives whole milliseconds or a clear error', () => {
  const text = fc.oneof(fc.string(), fc.stringMatching(/^[\d. smhdw]{0,12}$/));
  fc.assert(
    fc.property(text, (duration) => {
      let millis: number;
      try {
        millis = toMillis(duration, 'delay');
      } catch (error) {
        expect(error.code).toBe('INVALID_CONFIG');
        return;
      }
      expect(Number.isSafeInteger(millis) && millis >= 0 && millis <= FOREVER).toBe(true);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('the parts of a duration add up', () => {
  fc.assert(
    fc.property(fc.nat(999), fc.nat(999), fc.nat(999), (h, m, ms) => {
      expect(toMillis(`${h}h${m}m${ms}ms`, 'delay')).toBe(h * 3_600_000 + m * 60_000 + ms);
    }),
    { seed: 2 },
  );
});

test('a duration is shown by its two largest units', () => {
  expect([20, 1500, 90_000, 3_605_000, 90_061_000].map(formatDuration)).toEqual([
    '20ms',
    '1.5s',
    '1m30s',
    '1h',
    '1d1h',
  ]);
});

test('a moment is a Date or a real ISO date', () => {
  expect(toEpoch('2027-03-14T09:30:00.250+01:00', 'at')).toBe(Date.UTC(2027, 2, 14, 8, 30, 0, 250));
  expect(toEpoch(new Date(5), 'at')).toBe(5);
  for (const wrong of ['2027-02-30', '2027-13-01', 'tomorrow', '5', new Date(Number.NaN), 5]) {
    expect(() => toEpoch(wrong, 'at')).toThrow(/^at must be a Date/);
  }
});
