import { rmSync } from 'node:fs';
import { afterAll, test } from 'vitest';
import { scratchFolder } from '../support/servers/server.js';
import { Database } from '../support/sqlite.js';
import { describeBehaviour } from './behaviour.js';
import { standalone } from './harness.js';
import { describeProcesses, survivesOutage } from './processes.js';

const folder = scratchFolder('cache');
const file = `${folder}/cache.db`;
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describeBehaviour(() => `sqlite:${file}`);
describeProcesses(() => ({ store: `sqlite:${file}` }));

test('while another program holds the file, the loader answers', (t) =>
  survivesOutage(t, `sqlite:${file}`, () => {
    const other = new Database(file);
    other.exec('PRAGMA busy_timeout = 30000; BEGIN EXCLUSIVE');
    return () => other.close();
  }));

test('with a file that cannot be opened, the loader answers', async (t) => {
  const { cache, errors } = standalone(t, { store: `sqlite:${folder}` });
  t.expect((await cache.fetch('k', () => 1)).data).toBe(1);
  t.expect(errors[0].name).toBe('StoreError');
});
