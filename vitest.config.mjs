import { dirname, join, resolve, sep } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const src = join(import.meta.dirname, 'src') + sep;
const dist = join(import.meta.dirname, 'dist') + sep;

// Tests name files in src/ but run the compiled ones, as threads and child processes must.
const compiled = {
  name: 'compiled',
  enforce: 'pre',
  resolveId(id, importer) {
    const path = importer && id.startsWith('.') ? resolve(dirname(importer), id) : '';
    return path.startsWith(src) ? dist + path.slice(src.length) : undefined;
  },
};

// So that the run does not end with one long file and idle cores.
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => /chaos.run|field|install|processes/.test(moduleId);
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  plugins: [compiled],
  test: {
    include: ['tests/**/*.test.ts'],
    globalSetup: 'tests/support/global-setup.ts',
    server: { deps: { external: [/\/dist\//] } },
    // Most of the time goes on waiting for servers and leases, not on the processor.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    // These only end a hang: on two busy cores, a test that starts a dozen processes takes a minute.
    testTimeout: 300_000,
    hookTimeout: 180_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000, interval: 20 } },
  },
});
