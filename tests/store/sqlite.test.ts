import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, describe, it } from 'vitest';
import { sqlite } from '../../src/store/sql/sqlite/index.js';
import { scratchFolder } from '../support/servers/server.js';
import { Database } from '../support/sqlite.js';
import { until } from '../support/wait.js';
import { everyDatabase } from './sql/every-database.js';
import { casesOn, idsOf, job, many } from './sql/rig.js';

const builtIn = process.getBuiltinModule('node:sqlite');

const folder = scratchFolder('sqlite');
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let files = 0;
function database() {
  const file = join(folder, `${++files}.db`);
  return {
    store: () => sqlite(file),
    client() {
      const tx = new Database(file);
      const query = (text) => (text.startsWith('SELECT') ? tx.prepare(text).all() : tx.exec(text));
      return { tx, query, begin: () => query('BEGIN IMMEDIATE'), close: () => tx.close() };
    },
  };
}

const fileOf = (rig) => rig.store().url.replace('sqlite:', '');

function start(rig, fixture, ...args) {
  const child = fork(join(import.meta.dirname, 'sql', fixture), [fileOf(rig), ...args]);
  // Not 'exit', which can overtake the last message.
  const exited = once(child, 'close');
  const messages = [];
  child.on('message', (message) => messages.push(message));
  rig.afterwards(() => child.kill('SIGKILL') && exited);
  return { messages, exited };
}

describe('the SQLite store', () => {
  const test = casesOn(database);

  everyDatabase(database, { modelRuns: 15 });

  test('four processes create one file together, while a fifth holds a write lock', async (rig, expect) => {
    const holder = await rig.client();
    // Its commit must wait for readers, which node:sqlite does not do unless told.
    holder.query('PRAGMA busy_timeout = 60000');
    holder.begin();
    const crowd = many(4, (n) => start(rig, 'crowd.mjs', `p${n}`));
    await until(() => crowd.every(({ messages }) => messages.length > 0));
    await sleep(2000);
    holder.query('COMMIT');
    expect(await Promise.all(crowd.map(({ exited }) => exited))).toEqual(Array(4).fill([0, null]));
    const ran = crowd.flatMap(({ messages }) => messages[1]);
    expect([ran.length, new Set(ran).size]).toEqual([1000, 1000]);
  });

  casesOn(database, it)(
    'a writer that never rests leaves room for heartbeats',
    async (rig, expect) => {
      const store = await rig.connect({ timeout: 5000 });
      const worker = await rig.worker(store);
      const { messages } = start(rig, 'hog.mjs', rig.namespace);
      await until(() => messages.length > 0);
      for (let beat = 0; beat < 8; beat++) {
        await sleep(20);
        expect((await store.workers.beat(worker.id, 'running')).evicted).toBe(false);
      }
    },
  );

  for (const shared of [false, true]) {
    const whose = shared ? "on the user's own connection" : 'on another connection';
    const storeOn = (rig, client) => (shared ? sqlite(client.tx) : rig.store());

    test(`a write waits for a transaction ${whose}, and lets the event loop end it`, async (rig, expect) => {
      const client = await rig.client();
      const store = await rig.connect({ store: storeOn(rig, client) });
      client.begin();
      const added = store.jobs.add([job('a')]);
      expect(await Promise.race([added, sleep(50, 'waiting')])).toBe('waiting');
      expect(await store.inspection.get(['a'])).toEqual([undefined]);
      client.query('ROLLBACK');
      await added;
      expect(await store.inspection.get(['a'])).toMatchObject([{ state: 'waiting' }]);
    });

    for (const ending of ['COMMIT', 'ROLLBACK']) {
      test(`the first use of a file is in a transaction ${whose}, which ends in ${ending}`, async (rig, expect) => {
        const client = await rig.client();
        client.begin();
        const store = await rig.connect({ store: storeOn(rig, client) });
        await store.jobs.add([job('a')], client.tx);
        client.query(ending);
        expect(idsOf(await (await rig.worker(store)).claim())).toEqual(
          ending === 'COMMIT' ? ['a'] : [],
        );
      });
    }
  }

  test('a file that stays locked fails the call, which is then never written', async (rig, expect) => {
    const store = await rig.connect({ timeout: 50 });
    const client = await rig.client();
    client.begin();
    await expect(store.jobs.add([job('a')])).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
      message: expect.stringMatching(/stayed locked.*pass it as tx/),
    });
    client.query('COMMIT');
    expect(await (await rig.worker(store)).claim()).toEqual([]);
  });

  test("the user's own database keeps its settings, and stays open", async (rig, expect) => {
    const client = await rig.client();
    client.query('PRAGMA busy_timeout = 60000');
    client.tx.defaultSafeIntegers?.(true);
    const store = await rig.connect({ store: sqlite(client.tx) });
    const other = await rig.client();
    other.begin();
    const added = store.jobs.add([job('a')]);
    await sleep(20);
    other.query('COMMIT');
    await added;
    expect(await store.inspection.get(['a'])).toMatchObject([{ attempt: 1 }]);
    expect(await store.diagnose()).toContainEqual(
      expect.objectContaining({ check: 'journal', level: 'warn' }),
    );
    await store.close();
    expect(Number(client.query('SELECT * FROM pragma_busy_timeout')[0].timeout)).toBe(60_000);
  });

  test('a transaction on another file is refused', async (rig, expect) => {
    const store = await rig.connect();
    const elsewhere = database().client();
    rig.afterwards(elsewhere.close);
    elsewhere.begin();
    await expect(store.jobs.add([job('a')], elsewhere.tx)).rejects.toThrow(/Use one file for both/);
  });

  test('a wrong path, file or option is named', async (rig, expect) => {
    const missing = sqlite(join(folder, 'absent', 'jobs.db'));
    await expect(rig.connect({ store: missing })).rejects.toThrow(
      /absent.*Make sure that the folder exists/,
    );
    const text = 'Not a database, but a long enough letter to fill its header. '.repeat(9);
    writeFileSync(fileOf(rig), text);
    await expect(rig.connect()).rejects.toMatchObject({ code: 'STORE_FORMAT' });
    expect(readFileSync(fileOf(rig), 'utf8')).toBe(text);
    expect(() => sqlite('')).toThrow(/must be a path/);
    expect(() => sqlite('jobs.db', { syncronous: 'full' })).toThrow(/Did you mean 'synchronous'/);
  });

  test('diagnose finds a new file in order', async (rig, expect) => {
    const store = await rig.connect({ store: sqlite(fileOf(rig), { synchronous: 'full' }) });
    expect(await store.diagnose()).toMatchObject([
      { check: 'journal', level: 'ok' },
      { check: 'durability', detail: 'Every commit is flushed to disk.' },
      { check: 'disk' },
    ]);
  });

  test('bundled into one file, each store works or says which driver to install', async (_rig, expect) => {
    const cwd = join(folder, 'bundle');
    mkdirSync(cwd);
    const contents = `
      import { mysql } from 'backshift/mysql';
      import { postgres } from 'backshift/postgres';
      import { sqlite } from 'backshift/sqlite';
      for (const store of [sqlite('jobs.db'), postgres('postgres://unused/x'), mysql('mysql://unused/x')]) {
        const opened = store.connect({ namespace: 'n', timeout: 5000 });
        console.log(await opened.then(() => 'open', (error) => error.code + ' ' + error.message));
      }`;
    const stdin = { contents, resolveDir: import.meta.dirname };
    await build({
      stdin,
      bundle: true,
      platform: 'node',
      format: 'esm',
      outfile: join(cwd, 'app.mjs'),
    });
    const { stdout, stderr } = await promisify(execFile)(process.execPath, ['app.mjs'], { cwd });
    expect([...stdout.trim().split('\n'), stderr]).toEqual([
      builtIn
        ? 'open'
        : expect.stringMatching(
            /^DRIVER_MISSING.*Node 22.13.*npm install better-sqlite3@12.*bundled/,
          ),
      expect.stringMatching(/^DRIVER_MISSING.*npm install pg$/),
      expect.stringMatching(/^DRIVER_MISSING.*npm install mysql2$/),
      '',
    ]);
  });
});
