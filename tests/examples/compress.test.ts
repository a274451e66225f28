import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { eachStore, testOn } from '../support/stores.js';
import { until } from '../support/wait.js';

const main = new URL('../../examples/compress/main.mjs', import.meta.url);
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const test = testOn('sqlite');

test("by default it works the project's source, on the default store", async ({ start }) => {
  const example = start(main);
  expect(await example.exited).toBe(0);
  expect(example.stdout).toMatch(/\[#{30}\] (\d{3})\/\1\n\1 of \1 files/);
});

test('a folder that is not there gets one clear line', async ({ start }) => {
  const example = start(main, ['no such folder']);
  expect(await example.exited).toBe(1);
  expect(example.stderr).toMatch(/^Cannot list the files.*no such folder.*\n$/);
});

test('--dashboard serves the page until it is stopped', async ({ start }) => {
  const example = start(main, ['--dashboard']);
  const [url] = await example.prints(/http:\S+/);
  await example.prints(/checksums/);
  expect(await (await fetch(url)).text()).toContain('Backshift');
  example.signal('SIGINT');
  expect(await example.exited).toBe(0);
});

eachStore(
  ({ test }) => {
    test('no file is missing when a worker is killed', async ({ app, place, folder, start }) => {
      const files = join(folder, 'files');
      mkdirSync(files);
      const sums = Array.from({ length: 120 }, (_, n) => {
        const text = randomBytes(150_000).toString('hex');
        writeFileSync(join(files, String(n).padStart(3, '0')), text);
        return sha256(text);
      });
      const env = { BACKSHIFT_URL: place.store, BACKSHIFT_NAMESPACE: place.namespace };
      const example = start(main, [files], { env });
      await until(async () => (await app.stats()).processed >= 40);
      const busy = await until(async () => (await app.workers()).find(({ jobs }) => jobs[1]));
      process.kill(busy.pid, 'SIGKILL');
      expect(await example.exited).toBe(0);
      expect(example.stdout).toContain('120 of 120 files');
      expect(example.stdout).toContain(sha256(sums.join('')));
      expect(example.stdout + example.stderr).toContain('recovered');
    });
  },
  ['redis'],
);
