import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { ConfigError, messageOf, ValueError } from '../base/errors.js';
import { checkKeys, show } from '../base/options.js';

export interface Cipher {
  /** `boundTo` says where the text belongs. It is not stored, and `open` must be given the same. */
  seal(text: string, boundTo: string): string;
  /** Throws if the text was changed, or was sealed for another place. */
  open(sealed: string, boundTo: string): string;
}

export type EncryptionOptions =
  | {
      /** The id of the key that encrypts. Every key decrypts. */
      current: string;
      /** By id: 32 bytes, as such or in hex or base64. */
      keys: Record<string, Uint8Array | string>;
    }
  | {
      /** Your own, in place of AES-256-GCM. It must be synchronous. */
      cipher: Cipher;
    };

// Sealed text is `v1:KEY_ID:BASE64(nonce, ciphertext, tag)`.
const ALGORITHM = 'aes-256-gcm';
const NONCE = 12;
const TAG = 16;
const KEY_ID = /^[\w.-]{1,32}$/;
const HEAD = /^v1:([\w.-]{1,32}):/;

// No message here shows what was given: a key in the wrong place is still a secret.
export function createCipher(options: EncryptionOptions): Cipher {
  if (typeof options !== 'object') {
    throw new ConfigError("encryption must be an object, such as { current: 'k1', keys: { k1 } }.");
  }
  checkKeys(options, ['current', 'keys', 'cipher'], 'encryption');
  if (!('cipher' in options)) return aesGcm(options.current, readKeys(options.keys));
  if ('keys' in options || 'current' in options) {
    throw new ConfigError('encryption takes either `cipher`, or `current` and `keys`. Drop one.');
  }
  return guarded(options.cipher);
}

function readKeys(given: Record<string, Uint8Array | string>): Map<string, Buffer> {
  if (typeof given !== 'object' || given === null || ArrayBuffer.isView(given)) {
    throw new ConfigError('encryption.keys must be an object of keys by id, such as { k1: key }.');
  }
  const keys = new Map<string, Buffer>();
  for (const [id, key] of Object.entries(given)) {
    if (!KEY_ID.test(id)) {
      throw new ConfigError(
        'An id in encryption.keys must be 1 to 32 letters, digits, dots, dashes or underscores.',
      );
    }
    const bytes = toBytes(key);
    if (bytes?.length !== 32) {
      const trouble =
        key === undefined ? 'is not set' : 'is not 32 bytes, in hex or base64 if text';
      throw new ConfigError(
        `encryption.keys.${id} ${trouble}. Make one with: openssl rand -hex 32`,
      );
    }
    keys.set(id, bytes);
  }
  return keys;
}

function toBytes(key: unknown): Buffer | undefined {
  if (ArrayBuffer.isView(key)) {
    return Buffer.from(new Uint8Array(key.buffer, key.byteOffset, key.byteLength));
  }
  const text = typeof key === 'string' ? key.trim() : '';
  if (/^[\da-f]{64}$/i.test(text)) return Buffer.from(text, 'hex');
  return /^[\w+/-]{43}=?$/.test(text) ? Buffer.from(text, 'base64') : undefined;
}

function aesGcm(current: string, keys: Map<string, Buffer>): Cipher {
  const currentKey = keys.get(current);
  if (!currentKey) {
    const ids = [...keys.keys()].join(', ') || 'there are none';
    throw new ConfigError(`encryption.current must be one of the ids in encryption.keys (${ids}).`);
  }
  return {
    seal(text, boundTo) {
      const head = `v1:${current}:`;
      const nonce = randomBytes(NONCE);
      const cipher = createCipheriv(ALGORITHM, currentKey, nonce).setAAD(binding(head, boundTo));
      const parts = [nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()];
      return head + Buffer.concat(parts).toString('base64');
    },
    open(sealed, boundTo) {
      const [head, id] = HEAD.exec(sealed) ?? [];
      if (head === undefined || id === undefined) {
        throw undecryptable('it names no key. It is damaged, or needs the cipher that sealed it.');
      }
      const key = keys.get(id);
      if (!key) {
        throw undecryptable(`this process lacks the key ${show(id)}. Add it to encryption.keys.`);
      }
      try {
        const bytes = Buffer.from(sealed.slice(head.length), 'base64');
        const nonce = bytes.subarray(0, NONCE);
        const decipher = createDecipheriv(ALGORITHM, key, nonce, { authTagLength: TAG });
        decipher.setAAD(binding(head, boundTo)).setAuthTag(bytes.subarray(NONCE).subarray(-TAG));
        const text = decipher.update(bytes.subarray(NONCE, -TAG));
        decipher.final();
        return text.toString();
      } catch {
        throw undecryptable(
          `the key ${show(id)} does not fit. Check that it is the same in every process; ` +
            'if so, the stored value was changed or moved.',
        );
      }
    },
  };
}

/** As JSON, because UTF-8 gives the same bytes for all lone surrogates. */
function binding(head: string, boundTo: string): Buffer {
  return Buffer.from(head + JSON.stringify(boundTo));
}

/** Gives a user's cipher the errors of our own. */
function guarded(cipher: Cipher): Cipher {
  if (typeof cipher?.seal !== 'function' || typeof cipher.open !== 'function') {
    throw new ConfigError('encryption.cipher must have the methods seal and open.');
  }
  const asText = (answer: unknown, method: string): string => {
    if (typeof answer === 'string') return answer;
    // The error below says it all, and a stray rejection would end the process.
    if (answer instanceof Promise) answer.catch(() => {});
    throw new ConfigError(`encryption.cipher.${method} must return text, and not a promise.`);
  };
  return {
    seal: (text, boundTo) => asText(cipher.seal(text, boundTo), 'seal'),
    open(sealed, boundTo) {
      try {
        return asText(cipher.open(sealed, boundTo), 'open');
      } catch (cause) {
        const reason = `encryption.cipher threw "${messageOf(cause)}". Check its keys.`;
        throw undecryptable(reason, { cause });
      }
    },
  };
}

function undecryptable(reason: string, options?: ErrorOptions): ValueError {
  const message = `A stored value cannot be decrypted: ${reason}`;
  return new ValueError('UNDECRYPTABLE_VALUE', '', message, options);
}
