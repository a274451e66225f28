import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BackshiftError, messageOf } from '../../base/errors.js';

/** Bytes that can be read more than once: first to check them, and then to enqueue. */
export interface Source {
  /** For messages. */
  name: string;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const CHUNK = 64 * 1024;

export class FileSource implements Source {
  readonly name: string;
  readonly #file: FileHandle;
  readonly #size: number;
  #position = 0;

  private constructor(name: string, file: FileHandle, size: number) {
    this.name = name;
    this.#file = file;
    this.#size = size;
  }

  /** `-` is standard input. */
  static async open(path: string): Promise<FileSource> {
    const name = path === '-' ? 'standard input' : path;
    try {
      let file = path === '-' ? await spool(process.stdin) : await open(path);
      if (!(await file.stat()).isFile()) file = await spool(file.createReadStream());
      return new FileSource(name, file, (await file.stat()).size);
    } catch (cause) {
      const message = `Cannot read ${name} (${messageOf(cause)}). Check the path after --file.`;
      throw new BackshiftError('INVALID_INPUT', message, { cause });
    }
  }

  /** How far the latest reading has come, from 0 to 1. */
  get share(): number {
    return this.#position / (this.#size || 1);
  }

  /** Leaves out what was appended since the file was opened, as that was never checked. */
  async *chunks(): AsyncIterable<Buffer> {
    for (this.#position = 0; this.#position < this.#size; ) {
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK, this.#size - this.#position));
      const { bytesRead } = await this.#file.read(buffer, 0, buffer.length, this.#position);
      if (bytesRead === 0) return;
      this.#position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}

/** Copies a pipe to a file that has no name, so that nothing is left however the process ends. */
async function spool(pipe: AsyncIterable<Buffer>): Promise<FileHandle> {
  const path = join(tmpdir(), `backshift-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await rm(path);
  for await (const chunk of pipe) await file.appendFile(chunk);
  return file;
}
