import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { createLogger } from '../../src/base/logger.js';
import { cacheFor } from '../../src/cache/cache.js';
import { createCodec } from '../../src/codec/codec.js';
import { createCipher } from '../../src/codec/encryption.js';
import { heldLoader, never, ownStore, standalone, world } from './harness.js';

const keys = { k1: '11'.repeat(32), k2: '22'.repeat(32) };
const encryption = { current: 'k1', keys: { k1: keys.k1 } };

/** Stores the text with a right checksum, as one who tampers would. */
function plant(store, address, rest) {
  const sum = crc32(address + rest).toString(16);
  store.texts.set(address, `1${sum.padStart(8, '0')}${rest}`);
}

test('an entry of the first format is read', async (t) => {
  const store = ownStore();
  store.texts.set('cache:old:t:news', 'token 9000000000000');
  const header = '["id",0,8000000000000,8000000000000,8000000000000,[["news","token"]],false]';
  plant(store, 'cache:old:v:k', `${header}\nj{"a":1}`);
  expect((await standalone(t, { store, namespace: 'old' }).cache.get('k')).data).toEqual({ a: 1 });
});

test('the reads of one turn go out as one', async (t) => {
  const store = ownStore();
  const { cache } = world(t, { store });
  await cache.set('a', 1);
  await Promise.all([cache.fetch('a', never), cache.get('a'), cache.getMany(['b', 'c'])]);
  expect(store.reads.map((batch) => batch.length)).toEqual([3]);
});

test('a host supplies the store, the cipher and the clock', async () => {
  const values = ownStore();
  const cipher = createCipher(encryption);
  const host = { values, cipher, namespace: 'app', codec: createCodec(), logger: createLogger() };
  const cache = cacheFor({ fresh: 5 }, { ...host, timeout: 30_000, now: () => 1000 });
  expect((await cache.fetch('k', () => 'secret')).expiresAt).toEqual(new Date(1005));
  expect(values.texts.get('cache:app:v:k')).toMatch(/\nv1:k1:/);
});

describe('faults', () => {
  test('an entry with any character changed, or under another key, is a reported miss', async (t) => {
    const store = ownStore();
    const { cache, errors } = world(t, { store });
    await cache.set('k', { total: 1234 });
    const address = store.keyOf(':k');
    const text = store.texts.get(address);
    for (let at = 0; at < text.length; at++) {
      store.texts.set(address, text.slice(0, at) + (text[at] === '7' ? 8 : 7) + text.slice(at + 1));
      expect(await cache.getMany(['k', 'k'])).toEqual([undefined, undefined]);
    }
    store.texts.set(`${address}2`, text);
    expect(await cache.get('k2')).toBeUndefined();
    expect(errors.map((error) => error.code)).toEqual(
      Array(text.length + 1).fill('UNREADABLE_VALUE'),
    );
  });

  test('a damaged lock or tag is replaced', async (t) => {
    const store = ownStore();
    const { cache } = world(t, { store, namespace: 'n', tags: ['t'] });
    store.texts.set('cache:n:l:k', 'junk').set('cache:n:t:t', 'junk');
    await cache.fetch('k', () => 1);
    expect((await cache.get('k')).data).toBe(1);
  });

  test('evictions never bring an invalidated value back', async (t) => {
    const store = ownStore();
    const { cache } = world(t, { store });
    const { loader, begun, end } = heldLoader();
    const load = cache.fetch('k', loader);
    await begun;
    await cache.delete('k');
    store.texts.clear();
    end('v1');
    await load;
    expect(await cache.get('k')).toBeUndefined();
  });

  test('a value that cannot be stored is returned and reported', async (t) => {
    const { cache, errors } = world(t);
    const value = { call() {} };
    expect((await cache.fetch('k', () => value)).data).toBe(value);
    expect(errors).toMatchObject([{ code: 'UNSTORABLE_VALUE', path: 'value.call' }]);
    await expect(cache.set('k', value)).rejects.toThrow(/value.call/);
  });

  test('a silent store is waited for once, and an invalidation does not pretend', async (t) => {
    const silent = vi.fn(() => new Promise(() => {}));
    const store = { get: silent, set: silent, delete: silent, swap: silent };
    const { cache, errors } = standalone(t, { store, storeTimeout: 30 });
    const results = await Promise.all([1, 2].map((n) => cache.fetch(`k${n}`, () => n)));
    expect(results.map((result) => result.data)).toEqual([1, 2]);
    expect(errors).toMatchObject([{ code: 'STORE_UNAVAILABLE' }]);
    await expect(cache.delete('k')).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
  });
});

describe('memory', () => {
  test('drops the least recently used past maxBytes', async (t) => {
    const { cache } = world(t, { maxBytes: 50_000 });
    const names = Array.from({ length: 1000 }, (_, n) => `k${n}`);
    for (const name of names) {
      await cache.fetch(name, () => name);
      await cache.get('k0');
    }
    const kept = (await cache.getMany(names)).filter(Boolean).map((result) => result.data);
    expect(kept.length).toBeLessThan(100);
    expect([kept[0], kept.at(-1)]).toEqual(['k0', 'k999']);
  });

  test('returns a value that does not fit, and keeps the others', async (t) => {
    const { cache, errors } = world(t, { maxBytes: 5000 });
    await cache.set('small', 1);
    expect((await cache.fetch('k', () => 'x'.repeat(5000))).data).toHaveLength(5000);
    expect(errors).toMatchObject([{ code: 'STORE_FULL' }]);
    expect((await cache.get('small')).data).toBe(1);
  });
});

describe('encoders', () => {
  test.for([
    ['an object', { encoder: { encode: serialize, decode: deserialize } }, /x/],
    ['two functions', { encoder: String, decoder: (text) => new RegExp(text.slice(1, -1)) }, /x/],
    ['encrypted', { encoder: serialize, decoder: { decode: deserialize }, encryption }, /x/],
    ['a decoder alone', { decoder: (text) => JSON.parse(text) }, { a: 1 }],
    [
      'a mapper',
      {
        mappers: [
          { type: 'R', is: (v) => v instanceof RegExp, toJSON: (v) => v.source, fromJSON: RegExp },
        ],
      },
      /x/,
    ],
  ])('%s', async ([, options, value], t) => {
    const { cache, errors } = world(t, options);
    await cache.fetch('k', () => value);
    expect((await cache.fetch('k', never)).data).toEqual(value);
    expect(errors).toEqual([]);
  });

  test('what a decoder cannot read is a reported miss', async (t) => {
    const { cache, open, errors } = world(t, { store: ownStore() });
    await open({ encoder: serialize, decoder: deserialize }).set('k', 1);
    expect((await cache.fetch('k', () => 2)).data).toBe(2);
    expect(errors).toMatchObject([{ message: expect.stringMatching(/"k".*decoder/) }]);
  });
});

describe('encryption', () => {
  test('hides values, rotates, and treats an unknown key as a miss', async (t) => {
    const store = ownStore();
    const { cache, open, errors } = world(t, { store, encryption });
    await cache.set('old', 'secret');
    await cache.expire('old');
    const rotated = open({ encryption: { current: 'k2', keys } });
    await rotated.set('new', 'secret');
    expect([...store.texts.values()].join()).not.toContain('secret');
    expect(await rotated.get('old')).toMatchObject({ data: 'secret', stale: true });
    expect(await cache.get('new')).toBeUndefined();
    expect(await open({ encryption: undefined }).get('new')).toBeUndefined();
    expect(errors.map((error) => error.message).join()).toMatch(/lacks the key "k2".*encrypted/);
  });

  test('refuses an entry that was moved, given a longer life, or planted in the clear', async (t) => {
    const store = ownStore();
    const { cache, errors } = world(t, { store, encryption, namespace: 'n' });
    await cache.set('k', 'secret');
    const rest = store.texts.get('cache:n:v:k').slice(9);
    plant(store, 'cache:n:v:moved', rest);
    plant(store, 'cache:n:v:k', rest.replace(',0,', ',0,9'));
    plant(store, 'cache:n:v:clear', rest.replace(/true]\n.*/, 'false]\nj"forged"'));
    expect(await cache.getMany(['moved', 'k', 'clear'])).toEqual(Array(3).fill(undefined));
    expect(errors.map((error) => error.code)).toEqual([
      'UNDECRYPTABLE_VALUE',
      'UNDECRYPTABLE_VALUE',
      'UNREADABLE_VALUE',
    ]);
  });
});
