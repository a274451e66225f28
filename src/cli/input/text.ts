import type { Source } from './source.js';

/** Something is wrong with the input. Whoever counts the lines adds where, unless `line` says. */
export class Flaw extends Error {
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}

const REMEDY = 'Save the file as UTF-8.';

/** The text of UTF-8 or UTF-16 bytes. It gives all that precedes a bad byte before it throws. */
export async function* textOf(source: Source): AsyncIterable<string> {
  const encoding = encodingOf(await firstBytes(source));
  // A decoder does not say where it failed, so a second one stays a chunk behind to find out.
  const scout = new TextDecoder(encoding, { fatal: true });
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for await (const chunk of source.chunks()) {
      const steps = decodes(scout, chunk) ? [chunk] : Array.from(chunk, (byte) => Buffer.of(byte));
      for (const step of steps) yield decoder.decode(step, { stream: true });
    }
    yield decoder.decode();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    throw new Flaw(`This is not ${encoding.toUpperCase()}, but some other encoding. ${REMEDY}`);
  }
}

function decodes(decoder: InstanceType<typeof TextDecoder>, chunk: Buffer): boolean {
  try {
    decoder.decode(chunk, { stream: true });
    return true;
  } catch {
    return false;
  }
}

async function firstBytes(source: Source): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of source.chunks()) {
    head = Buffer.concat([head, chunk.subarray(0, 4)]);
    if (head.length >= 4) break;
  }
  return head.subarray(0, 4);
}

/** JSON starts with an ASCII character, so its zero bytes tell the encoding where no mark does. */
function encodingOf(head: Buffer): string {
  const hex = head.toString('hex');
  if (/^(0000|(fffe|..00)0000)/.test(hex)) throw new Flaw(`This is UTF-32. ${REMEDY}`);
  if (/^(1f8b|504b0304)/.test(hex)) throw new Flaw('This is a compressed file. Unpack it first.');
  if (/^(fffe|..00)/.test(hex)) return 'utf-16le';
  return /^(feff|00)/.test(hex) ? 'utf-16be' : 'utf-8';
}
