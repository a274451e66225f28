import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, it } from 'vitest';
import { sqlite } from '../../src/store/sql/sqlite/index.js';
import { storeConformance } from '../../src/testing/conformance/index.js';
import { scratchFolder } from '../support/servers/server.js';

const folder = scratchFolder('sqlite');
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let files = 0;
const newFile = () => join(folder, `${++files}.db`);

describe('the SQLite store conforms', () => {
  storeConformance(
    () => sqlite(newFile()),
    (name, run) => it.concurrent(name, ({ expect }) => expect(run()).resolves.toBeUndefined()),
  );
});
