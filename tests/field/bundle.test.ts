import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { eachStore } from '../support/stores.js';

async function runBundled({ folder, start }, format) {
  const outfile = join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs');
  // What every ES bundle of CommonJS dependencies needs.
  const js =
    "import { createRequire as r } from 'node:module'; const require = r(import.meta.url);";
  await build({
    entryPoints: [fileURLToPath(new URL('bundled.mjs', import.meta.url))],
    ...{ outfile, format, bundle: true, minify: true, platform: 'node', logLevel: 'silent' },
    banner: format === 'esm' ? { js } : {},
  });
  const program = start(outfile);
  expect(await program.exited).toBe(0);
  return program;
}

eachStore(
  ({ test }) => {
    test.for(['esm', 'cjs'])(
      'a %s bundle runs jobs by itself',
      async (format, { folder, start }) => {
        const { stdout, stderr } = await runBundled({ folder, start }, format);
        expect(stdout).toMatch(/^result 42\n`isolate` needs the files of the backshift package/);
        expect(stderr).toMatch(/heartbeat thread did not start.*external/);
      },
    );
  },
  ['redis'],
);

eachStore(
  ({ test }) => {
    test('a bundle runs jobs, or names the driver that it needs', async ({ folder, start }) => {
      const { stdout } = await runBundled({ folder, start }, 'esm');
      const builtIn = process.getBuiltinModule('node:sqlite');
      expect(stdout).toMatch(builtIn ? /^result 42/ : /npm install better-sqlite3/);
    });
  },
  ['sqlite'],
);
