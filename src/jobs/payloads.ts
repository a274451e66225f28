import { ValueError } from '../base/errors.js';
import type { Codec } from '../codec/codec.js';
import type { Cipher } from '../codec/encryption.js';

const SEALED = '{"__type":"encrypted",';
// Another language may have re-encoded the payload, with its own spacing and escapes.
const SEALED_ARGS = /^\[\s*\{\s*"__type"\s*:\s*"encrypted"/;

/** A job's arguments and result, to stored text and back. */
export class Payloads {
  readonly codec: Codec;
  readonly #cipher: Cipher | undefined;

  constructor(codec: Codec, cipher: Cipher | undefined) {
    this.codec = codec;
    this.#cipher = cipher;
  }

  /** A JSON array, as Resque's `args`: empty, or the one argument, or all the positional ones. */
  encodeArgs(args: unknown, positional: boolean): string {
    if (positional && args !== undefined && !Array.isArray(args)) {
      const message = 'The arguments of a positional job must be an array. Wrap them in [ ].';
      throw new ValueError('INVALID_ARGS', 'args', message);
    }
    const text = this.codec.encode(args, 'args');
    const list = positional ? (text ?? '[]') : `[${text ?? ''}]`;
    return this.#cipher ? `[${seal(this.#cipher, list, 'args')}]` : list;
  }

  decodeArgs(stored: string, positional: boolean): unknown {
    const text = isSealedArgs(stored) ? this.#open(stored, 'args') : stored;
    const list = this.codec.decode(text, 'args');
    if (positional || !Array.isArray(list)) return list;
    return list.length > 1 ? list : list[0];
  }

  /** For showing a job: `undefined` if its arguments cannot be read. */
  peekArgs(stored: string, positional: boolean): unknown {
    try {
      return this.decodeArgs(stored, positional);
    } catch {
      return undefined;
    }
  }

  encodeResult(result: unknown): string | undefined {
    if (result === undefined) return undefined;
    const text = this.codec.encode(result, 'result');
    return text !== undefined && this.#cipher ? seal(this.#cipher, text, 'result') : text;
  }

  decodeResult(stored: string | undefined): unknown {
    const text = stored && isSealedResult(stored) ? this.#open(stored, 'result') : stored;
    return this.codec.decode(text, 'result');
  }

  #open(stored: string, part: 'args' | 'result'): string {
    if (!this.#cipher) {
      const message = `This job's ${part} cannot be read without the app's \`encryption\` keys.`;
      throw new ValueError('UNDECRYPTABLE_VALUE', part, `${message} Add them, then retry the job.`);
    }
    return this.#cipher.open(sealedText(stored), part);
  }
}

export function isSealedArgs(stored: string): boolean {
  return SEALED_ARGS.test(stored);
}

export function isSealedResult(stored: string): boolean {
  return stored.startsWith(SEALED);
}

function seal(cipher: Cipher, text: string, part: string): string {
  return `${SEALED}"value":${JSON.stringify(cipher.seal(text, part))}}`;
}

/** Empty for a damaged wrapper, which the cipher then refuses like any other damage. */
function sealedText(stored: string): string {
  try {
    const [wrapper] = [JSON.parse(stored) as { value?: unknown }].flat();
    return typeof wrapper?.value === 'string' ? wrapper.value : '';
  } catch {
    return '';
  }
}
