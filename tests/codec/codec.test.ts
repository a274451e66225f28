import { execFileSync } from 'node:child_process';
import { parse as parseQuery } from 'node:querystring';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { createCodec, readLimits } from '../../src/codec/codec.js';

class Money {
  constructor(cents, at = new Date(0)) {
    this.cents = cents;
    this.at = at;
  }
}
const money = {
  type: 'Money',
  is: (value) => value instanceof Money,
  toJSON: ({ cents, at }) => ({ cents, at }),
  fromJSON: ({ cents, at }) => new Money(cents, at),
};
const codec = createCodec({ mappers: [money] });
const trip = (value) => codec.decode(codec.encode(value, 'args'), 'args');
const refusal = (code, path) => expect.objectContaining({ name: 'ValueError', code, path });

describe('the stored form', () => {
  test.each([
    [{ a: [1, 'x', null, true] }, '{"a":[1,"x",null,true]}'],
    [{ __type: 'User', id: 1 }, '{"__type":"User","id":1}'],
    [2 ** 60, '1.152921504606847e+18'],
    [[undefined], '[{"__type":"undefined","value":null}]'],
    [Number.NaN, '{"__type":"number","value":"NaN"}'],
    [-Infinity, '{"__type":"number","value":"-Infinity"}'],
    [-5n, '{"__type":"bigint","value":"-5"}'],
    [new Date(0), '{"__type":"Date","value":"1970-01-01T00:00:00.000Z"}'],
    [new Date(Number.NaN), '{"__type":"Date","value":null}'],
    [Buffer.from('hi'), '{"__type":"Buffer","value":"aGk="}'],
    [new Uint8Array([0, 1, 2]).subarray(1), '{"__type":"Uint8Array","value":"AQI="}'],
    [new Uint8Array([1]).buffer, '{"__type":"ArrayBuffer","value":"AQ=="}'],
    [new Set([1]), '{"__type":"Set","value":[1]}'],
    [new Map([[1, 2]]), '{"__type":"Map","value":[[1,2]]}'],
    [
      { __type: 'encrypted', value: 'x' },
      '{"__type":"Object","value":[["__type","encrypted"],["value","x"]]}',
    ],
    [new Money(1, null), '{"__type":"class:Money","value":{"cents":1,"at":null}}'],
  ])('of %o is fixed', (value, text) => {
    expect(codec.encode(value, 'args')).toBe(text);
    expect(codec.decode(text, 'args')).toStrictEqual(value);
  });

  test('of a fingerprint is fixed', () => {
    const value = { b: new Set(['y', 'x']), 10: 1, 9: 2n, a: { z: undefined, é: -0 } };
    expect(codec.canonical(value, 'args')).toBe(
      '{"10":1,"9":{"__type":"bigint","value":"2"},"a":{"é":0},"b":{"__type":"Set","value":["x","y"]}}',
    );
    expect(codec.canonical(undefined, 'args')).toBe('{"__type":"undefined","value":null}');
  });
});

describe('encode', () => {
  test('passes undefined through, and drops an undefined property', () => {
    expect(codec.encode(undefined, 'args')).toBeUndefined();
    expect(codec.decode(undefined, 'args')).toBeUndefined();
    expect(trip({ a: undefined, b: 1n })).toStrictEqual({ b: 1n });
  });

  test('takes plain data of another realm or with no prototype, and a value used twice', () => {
    const foreign = runInNewContext('({ list: [new Date(5)], set: new Set([1]) })');
    const shared = { n: 1n };
    expect(trip([foreign, parseQuery('a=1'), shared, shared])).toStrictEqual([
      { list: [new Date(5)], set: new Set([1]) },
      { a: '1' },
      shared,
      shared,
    ]);
  });

  const cycle = { list: [] };
  cycle.list.push({ back: cycle });
  test.each([
    [{ a: [0, () => {}] }, 'args.a[1]', /function/],
    [{ 'a b': Symbol('s') }, 'args["a b"]', /symbol/],
    [{ toJSON: () => 1 }, 'args.toJSON', /function/],
    [cycle, 'args.list[0].back', /cycle/],
    [{ link: new URL('http://localhost') }, 'args.link', /URL.*mapper/],
    [new Map([['k', /x/]]), 'args.k', /RegExp/],
    [[new (class Stack extends Array {})()], 'args[0]', /Stack/],
    [Object.create({ inherited: 1 }), 'args', /no name/],
    [{ pending: Promise.resolve() }, 'args.pending', /Promise/],
    [
      {
        get broken() {
          throw new Error('not loaded');
        },
      },
      'args.broken',
      /not loaded/,
    ],
  ])('refuses case %# with its path', (value, path, reason) => {
    expect(() => codec.encode(value, 'args')).toThrow(refusal('UNSTORABLE_VALUE', path));
    expect(() => codec.canonical(value, 'args')).toThrow(reason);
  });
});

describe('decode', () => {
  test("reads another language's large integers as bigint", () => {
    const text =
      '[9007199254740991, 9007199254740993,-12345678901234567890,"\\\\",1.0000000000000001,"\\" 9007199254740993"]';
    expect(codec.decode(text, 'args')).toStrictEqual([
      9007199254740991,
      9007199254740993n,
      -12345678901234567890n,
      '\\',
      1,
      '" 9007199254740993',
    ]);
  });

  test.each([
    '{"__type":"Date","iso":"2020-01-01"}',
    '{"__type":"Date","value":"yesterday 5"}',
    '{"__type":"Pointer","value":{"id":1}}',
    '{"__type":"Map","value":[1]}',
    '{"__type":"Buffer","value":"not base64!"}',
    '{"__type":"constructor","value":1}',
    '{"__proto__":{"__type":"x","admin":true}}',
  ])('leaves the foreign %s as it is', (text) => {
    expect(JSON.stringify(codec.decode(text, 'args'))).toBe(text);
  });

  test('refuses what is not JSON without quoting it, and an encrypted payload', () => {
    expect(() => codec.decode('{"pin":1234 x', 'args')).toThrow(
      refusal('UNREADABLE_VALUE', 'args'),
    );
    expect(() => codec.decode('pin 1234', 'args')).not.toThrow(/1234/);
    expect(() => codec.decode('{"__type":"encrypted","value":"v1:k:x"}', 'args')).toThrow(
      refusal('UNDECRYPTABLE_VALUE', 'args'),
    );
  });
});

describe('mappers', () => {
  const text = codec.encode({ prices: [new Money(5n)] }, 'args');

  test('bring a class back, with what it holds', () => {
    expect(codec.decode(text, 'args')).toStrictEqual({ prices: [new Money(5n)] });
    expect([new Money(1), {}, null].map(codec.isMapped)).toEqual([true, false, false]);
  });

  test('may know their values by shape', () => {
    const point = { type: 'P', is: (v) => 'x' in v, toJSON: (v) => v, fromJSON: (v) => [v.x] };
    const shaped = createCodec({ mappers: [point] });
    expect(shaped.decode(shaped.encode({ at: { x: 1 } }, 'a'), 'a')).toEqual({ at: [1] });
  });

  test('that are missing or throw are named', () => {
    const unreadable = refusal('UNREADABLE_VALUE', 'args.prices[0]');
    expect(() => createCodec().decode(text, 'args')).toThrow(unreadable);
    const broken = createCodec({ mappers: [{ ...money, fromJSON: () => JSON.parse('') }] });
    expect(() => broken.decode(text, 'args')).toThrow(unreadable);
    const shown = createCodec({ keepUnmapped: true }).decode(text, 'args');
    expect(shown.prices[0].__type).toBe('class:Money');
  });

  test('are checked', () => {
    expect(() => createCodec({ mappers: [money, money] })).toThrow(/Two mappers/);
    expect(() => createCodec({ mappers: [{ ...money, is: 1 }] })).toThrow(/mappers\[0\]\.is/);
  });
});

describe('limits', () => {
  const nested = (levels) => '['.repeat(levels) + ']'.repeat(levels);

  test('have defaults, and are checked', () => {
    expect(readLimits({ name: 9 })).toEqual({ payload: 8 * 2 ** 20, depth: 96, name: 9 });
    expect(() => readLimits({ paylod: 1 })).toThrow(/Did you mean 'payload'/);
    expect(() => readLimits({ depth: 0 })).toThrow(/limits.depth/);
  });

  test.each([96, 500])('allow nesting of exactly %i', (depth) => {
    const { encode, decode, canonical } = createCodec({ limits: readLimits({ depth }) });
    expect(canonical(decode(nested(depth), 'a'), 'a')).toBe(nested(depth));
    expect(() => encode(JSON.parse(nested(depth + 1)), 'a')).toThrow(/limits.depth/);
    expect(() => decode(nested(depth + 1), 'a')).toThrow(/limits.depth/);
  });

  test('are kept under a small memory cap', () => {
    const script = `${import.meta.dirname}/oversized.mjs`;
    const output = execFileSync(process.execPath, ['--max-old-space-size=64', script]);
    expect(String(output).trim().split('\n')).toEqual(Array(10).fill('LIMIT_EXCEEDED'));
  });
});
