import assert from 'node:assert/strict';

export const OOPS = {
  name: 'OopsError',
  message: 'oops',
  stack: 'OopsError: oops\n at',
  code: 'E1',
};

/** Deep equality, where a property that is `undefined` is as good as none. */
export function same(actual: unknown, expected: unknown, message?: string): void {
  assert.deepEqual(defined(actual), defined(expected), message);
}

/** Like `same`, for the properties that `expected` names. */
export function has<T extends object>(actual: T | undefined, expected: Partial<T>): void {
  assert.ok(actual, `Expected ${JSON.stringify(expected)}, but there is nothing.`);
  const named = Object.keys(expected).map((key) => [key, actual[key as keyof T]]);
  same(Object.fromEntries(named), expected);
}

export function between(value: number | undefined, least: number, most: number): void {
  const inRange = value !== undefined && value >= least && value <= most;
  assert.ok(inRange, `Expected a number from ${least} to ${most}, but got ${value}.`);
}

function defined(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(defined);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([, part]) => part !== undefined);
  return Object.fromEntries(entries.map(([key, part]) => [key, defined(part)]));
}
