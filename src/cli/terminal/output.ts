import { printable } from '../../base/printable.js';

/**
 * Writes results, as text that a terminal shows and does not obey. It resolves once they are taken,
 * so a slow reader holds the command back, or once the reader has gone.
 */
export function print(lines: readonly string[]): Promise<void> {
  return write(process.stdout, lines.map((line) => `${printable(line)}\n`).join(''));
}

/** Writes a remark for people, which scripts that read the results do not see. */
export function note(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export async function flush(): Promise<void> {
  await Promise.all([write(process.stdout, ''), write(process.stderr, '')]);
}

function write(stream: NodeJS.WriteStream, text: string): Promise<void> {
  return new Promise((resolve) => stream.write(text, () => resolve()));
}

/** A reader that has gone, as `head` does, is no failure. Output that is lost otherwise is one. */
export function outliveReaders(): void {
  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    if (code === 'EPIPE' || code === 'ECONNRESET' || process.exitCode) return;
    note(`error: Some output was lost (${message}).`);
    process.exitCode = 1;
  });
  process.stderr.on('error', () => {});
}
