import { ConfigError } from '../base/errors.js';
import { invalid, show } from '../base/options.js';
import type { Codec } from '../codec/codec.js';

// A method, so that an encoder of one kind of value fits.
interface Encodes {
  encode(value: unknown): string | Uint8Array;
}
interface Decodes {
  /** Gets text or bytes, whichever the encoder gave. Typed as both, so that either decoder fits. */
  decode(data: string & Buffer): unknown;
}

export type Encoder = (Encodes & Partial<Decodes>) | Encodes['encode'];
export type Decoder = Decodes | Decodes['decode'];

/** Values to an entry's body and back. The body's first letter says what follows. */
export interface Encoding {
  encode(value: unknown): string;
  decode(body: string): unknown;
}

const UNDEFINED = 'u';
const CODEC = 'j';
const TEXT = 's';
const BYTES = 'b';

export function createEncoding(codec: Codec, encoder?: Encoder, decoder?: Decoder): Encoding {
  const { encode, decode } = readHooks(codec, encoder, decoder);
  return {
    encode(value) {
      if (value === undefined) return UNDEFINED;
      if (!encode) return CODEC + codec.encode(value, 'value');
      const data = encode(value);
      // Quoted, as not every store carries a NUL or half a surrogate pair.
      if (typeof data === 'string') return TEXT + JSON.stringify(data);
      if (!ArrayBuffer.isView(data)) {
        throw new ConfigError(`The cache's encoder must give text or bytes, not ${show(data)}.`);
      }
      return BYTES + Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString('base64');
    },
    decode(body) {
      if (body === UNDEFINED) return undefined;
      const data = body.slice(1);
      if (body[0] === CODEC) return codec.decode(data, 'value');
      if (!decode) throw new Error('a custom encoder wrote it. Give this cache its decoder.');
      const encoded: unknown = body[0] === TEXT ? JSON.parse(data) : Buffer.from(data, 'base64');
      return decode(encoded as string & Buffer);
    },
  };
}

function readHooks(codec: Codec, encoder?: Encoder, decoder?: Decoder): Partial<Encodes & Decodes> {
  if (encoder === undefined && decoder === undefined) return {};
  const encode =
    encoder === undefined
      ? (value: unknown) => codec.encode(value, 'value') as string
      : hookOf<Encodes['encode']>(encoder, 'encode');
  if (!encode) throw invalid('encoder', 'a function, or an object with encode', encoder);
  const decode = hookOf<Decodes['decode']>(
    decoder ?? (typeof encoder === 'object' ? encoder : undefined),
    'decode',
  );
  if (decode) return { encode, decode };
  throw invalid('decoder', 'a function or an object with decode, unless encoder has one', decoder);
}

function hookOf<T>(given: unknown, method: string): T | undefined {
  const member = (given as Record<string, unknown> | undefined)?.[method];
  if (typeof member === 'function') return member.bind(given) as T;
  return typeof given === 'function' ? (given as T) : undefined;
}

/** Whether the body decodes to nothing but objects, lists and primitives. */
export function isPlain(body: string): boolean {
  return body[0] === CODEC && !body.includes('"__type"');
}

/** A deep copy of plain data, several times faster than parsing it again. */
export function copyPlain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyPlain);
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) {
    const member = copy[key];
    if (typeof member === 'object' && Object.hasOwn(copy, key)) copy[key] = copyPlain(member);
  }
  return copy;
}
