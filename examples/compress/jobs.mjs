import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { createApp } from 'backshift';

// The store is backshift.db in the current folder, unless BACKSHIFT_URL names another.
export const app = createApp();

export const compress = app.job('compress', {
  async perform({ path }, { signal }) {
    const hash = createHash('sha256');
    const file = createReadStream(path).on('data', (chunk) => hash.update(chunk));
    const gzip = createGzip({ level: 9 });
    let compressed = 0;
    const measure = async (chunks) => {
      for await (const chunk of chunks) compressed += chunk.length;
    };
    await pipeline(file, gzip, measure, { signal });
    return { size: file.bytesRead, compressed, sha256: hash.digest('hex') };
  },
  queue: 'compress',
  retry: { on: ['EMFILE', 'EBUSY', 'EAGAIN'], limit: 3 },
  keep: '1h',
});
