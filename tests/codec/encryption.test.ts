import { expect, test } from 'vitest';
import { createCipher } from '../../src/codec/encryption.js';

const k1 = Buffer.alloc(32, 1);
const k2 = Buffer.alloc(32, 251);
const cipher = createCipher({ current: 'k1', keys: { k1 } });
const undecryptable = (message) =>
  expect.objectContaining({ code: 'UNDECRYPTABLE_VALUE', message: expect.stringMatching(message) });

test('opens what it sealed, which differs each time', () => {
  for (const text of ['', 'sécret 🔑']) {
    expect(cipher.open(cipher.seal(text, 'job'), 'job')).toBe(text);
    expect(cipher.seal(text, 'job')).not.toBe(cipher.seal(text, 'job'));
  }
});

test('opens the first format', () => {
  expect(cipher.open('v1:k1:1Z+t1/JJdKJuSmXm00GbHH7c1vv9qTbmVGQCYKRUVlg=', 'job')).toBe('kept');
});

test.each(['hex', 'base64', 'base64url'])('rotates to a key in %s', (form) => {
  const rotated = createCipher({ current: 'k2', keys: { k1, k2: k2.toString(form) } });
  expect(rotated.open(cipher.seal('old', 'job'), 'job')).toBe('old');
  const sealed = rotated.seal('new', 'job');
  expect(createCipher({ current: 'k2', keys: { k2 } }).open(sealed, 'job')).toBe('new');
  expect(() => cipher.open(sealed, 'job')).toThrow(undecryptable(/"k2".*encryption.keys/));
});

test('refuses text that was moved, changed or cut', () => {
  const sealed = cipher.seal('abcde', 'job');
  expect(() => cipher.open(sealed, 'other')).toThrow(undecryptable(/"k1"/));
  for (let at = 0; at < sealed.length; at++) {
    const changed = sealed.slice(0, at) + (sealed[at] === 'A' ? 'B' : 'A') + sealed.slice(at + 1);
    expect(() => cipher.open(changed, 'job')).toThrow(undecryptable(/decrypted/));
    expect(() => cipher.open(sealed.slice(0, at), 'job')).toThrow(undecryptable(/decrypted/));
  }
});

test.each([
  ['hunter2', /must be an object/],
  [{ current: 'k1', keys: { k1: 'hunter2' } }, /keys.k1 is not 32 bytes/],
  [{ current: 'k1', keys: { k1: undefined } }, /keys.k1 is not set/],
  [{ current: 'hunter2', keys: { k1 } }, /one of the ids.*k1/],
  [{ current: 'k1', keys: { 'hunter2:': k1 } }, /An id/],
  [{ current: 'k1', key: 'hunter2' }, /Did you mean 'keys'/],
  [{ cipher: {} }, /seal and open/],
  [{ cipher, keys: { k1 } }, /either/],
])('refuses the options of case %# and shows no secret', (options, reason) => {
  expect(() => createCipher(options)).toThrow(reason);
  expect(() => createCipher(options)).not.toThrow(/hunter2/);
});

test('takes another cipher, which must be synchronous', () => {
  const own = createCipher({
    cipher: { seal: (t, to) => JSON.stringify(t + to), open: JSON.parse },
  });
  expect(own.open(own.seal('a', 'b'), 'b')).toBe('ab');
  expect(() => own.open('{', 'b')).toThrow(undecryptable(/encryption.cipher threw/));
  const slow = createCipher({ cipher: { seal: async () => '', open: async () => '' } });
  expect(() => slow.seal('a', 'b')).toThrow(/not a promise/);
});
