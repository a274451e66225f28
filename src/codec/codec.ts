import { type Limits, readLimits } from './limits.js';
import { type Mapper, mapperOf, readMappers } from './mappers.js';
import { roomAfter } from './plain.js';
import { Reader } from './reader.js';
import { Writer } from './writer.js';

export { type Limits, type Mapper, readLimits };

/** Values to JSON text and back. `path` is the root's name in errors, such as `args`. */
export interface Codec {
  encode(value: unknown, path: string): string | undefined;
  decode(text: string | undefined, path: string): unknown;
  /**
   * The same text for equal values, whatever the order of their keys or of a Map's or Set's members,
   * and different text otherwise. Its hashes are stored, so it must never change.
   */
  canonical(value: unknown, path: string): string;
  isMapped(value: unknown): boolean;
}

interface CodecOptions {
  mappers?: readonly Mapper[];
  limits?: Limits;
  /** For tools that only show values: a class with no mapper here is left in its stored form. */
  keepUnmapped?: boolean;
}

export function createCodec(options: CodecOptions = {}): Codec {
  const mappers = readMappers(options.mappers);
  const limits = options.limits ?? readLimits();
  const reader = new Reader(mappers, limits, options.keepUnmapped ?? false);
  return {
    encode(value, path) {
      if (value === undefined) return undefined;
      try {
        if (roomAfter(value, limits.payload, limits.depth, mappers) >= 0) {
          return JSON.stringify(value);
        }
      } catch {
        // A getter or a mapper threw. The writer meets it again, and knows the path.
      }
      return new Writer(mappers, limits, path, false).write(value);
    },
    decode: (text, path) => (text === undefined ? undefined : reader.read(text, path)),
    canonical: (value, path) => new Writer(mappers, limits, path, true).write(value),
    isMapped: (value) =>
      typeof value === 'object' && value !== null && mapperOf(mappers, value) !== undefined,
  };
}
