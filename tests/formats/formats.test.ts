// A folder for each format holds what its first release stored. Never edit one. To record a new
// format's, raise FORMAT_VERSION and run this file with RECORD_FORMAT=1.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { FORMAT_VERSION } from '../../src/store/contract/index.js';
import { eachStore } from '../support/stores.js';
import { DUMPS } from './dumps.js';
import { defineJobs, OPTIONS } from './jobs.mjs';

const FORMATS = Array.from({ length: FORMAT_VERSION }, (_, n) => n + 1);
const folderOf = (format) => join(import.meta.dirname, String(format));

const STATES = {
  waiting: 'waiting',
  delayed: 'delayed',
  retrying: 'delayed',
  'in-line': 'blocked',
  child: 'blocked',
  parked: 'blocked',
  running: 'running',
  completed: 'completed',
  failed: 'failed',
  cancelled: 'cancelled',
};

eachStore(({ name, test }) => {
  const dump = DUMPS[name];

  if (process.env.RECORD_FORMAT) {
    test('records the current format', async ({ place, start }) => {
      const file = join(folderOf(FORMAT_VERSION), dump.file);
      expect(existsSync(file)).toBe(false);
      const store = await dump.empty(place.store);
      const env = { PLACE: JSON.stringify({ store }) };
      expect(await start(new URL('seed.mjs', import.meta.url), [], { env }).exited).toBe('SIGKILL');
      mkdirSync(folderOf(FORMAT_VERSION), { recursive: true });
      await dump.save(store, file);
    });
    return;
  }

  test.for(FORMATS)(
    'format %d opens whole, and its jobs run',
    async (format, { place, newApp }) => {
      const store = await dump.empty(place.store);
      await dump.restore(store, join(folderOf(format), dump.file));
      const app = newApp({ ...OPTIONS, store });
      const jobs = defineJobs(app, ({ text }, { parents }) => text ?? parents.length);
      const status = (id) => app.ticket(id).status();
      const result = (id) => app.ticket(id).result();

      for (const [id, state] of Object.entries(STATES))
        expect(await status(id)).toMatchObject({ state });
      expect(await result('completed')).toEqual(new Map([['é\0😀', 1n]]));
      expect(await status('retrying')).toMatchObject({
        attempt: 2,
        error: { message: 'Out of paper' },
      });
      expect((await status('delayed')).runAt).toEqual(new Date('2999-01-01T00:00:00Z'));
      expect((await app.failed.list()).jobs).toMatchObject([
        { id: 'failed', args: { fails: true } },
      ]);
      expect((await app.cache.get('greeting')).data).toEqual(new Date(0));
      expect((await jobs.unique.enqueue({ text: 'waiting' })).id).toBe('waiting');
      expect((await jobs.cached.enqueue({ text: 'cached' })).id).toBe('cached');
      expect((await app.stats()).queues.paused).toMatchObject({ paused: true, waiting: 1 });

      await app.queue('paused').resume();
      await app.delayed.runNow({ queue: 'default' });
      await app.failed.retryAll();
      void app.worker().run();
      const ids = ['waiting', 'delayed', 'retrying', 'running', 'in-line', 'child', 'failed'];
      expect(await Promise.all(ids.map(result))).toEqual([
        'waiting',
        'later',
        0,
        0,
        'next',
        'child',
        0,
      ]);
      expect((await status('parked')).state).toBe('blocked');
    },
  );
}, Object.keys(DUMPS));
