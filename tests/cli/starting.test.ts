import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cliOn } from './harness.js';

const test = cliOn('sqlite');
const INDEX = new URL('../../dist/index.js', import.meta.url);

/** Runs before any code of ours, and stays until Node has answered the signal. */
const EARLY_SIGNAL = `
  if (require('node:worker_threads').isMainThread) {
    process.kill(process.pid, 'SIGUSR1');
    while (!require('node:inspector').url());
  }`;

const TELLS_INSPECTOR = `
  import { url } from 'node:inspector';
  import { createApp } from '${INDEX}';
  console.log('inspector', url() === undefined ? 'shut' : 'open');
  export const app = createApp();
  app.job('job', { perform() {} });`;

test('an inspector that an early USR1 opened is shut', async ({ expect, app, folder, run }) => {
  writeFileSync(join(folder, 'early.cjs'), EARLY_SIGNAL);
  writeFileSync(join(folder, 'jobs.mjs'), TELLS_INSPECTOR);
  await app.enqueue('job');
  const env = { NODE_OPTIONS: '--inspect-port=0 --require ./early.cjs' };
  const supervised = ['work', 'jobs.mjs', '--count', '1', '--isolate', '--until-empty'];
  const runs = [await run(['jobs', 'jobs.mjs'], { env }), await run(supervised, { env })];
  expect(runs.map(({ stdout }) => stdout.match(/(?<=^inspector )\w+/gm))).toEqual([
    ['shut'],
    ['shut', 'shut'],
  ]);
});

test('an inspector that was asked for stays open', async ({ expect, folder, run }) => {
  writeFileSync(join(folder, 'jobs.mjs'), TELLS_INSPECTOR);
  const env = { NODE_OPTIONS: '--inspect=127.0.0.1:0' };
  expect((await run(['jobs', 'jobs.mjs'], { env })).stdout).toContain('inspector open');
});

test.for([
  ['sets it up', "{ namespace: 'other', cache: { fresh: '1h' } }", 'undefined'],
  ['keeps hold of it', '{}', 'app.cache'],
])(
  '--namespace reaches the cache of a module that %s',
  async ([, options, kept], { expect, app, folder, run }) => {
    const module = `
      import { createApp } from '${INDEX}';
      export const app = createApp(${options});
      const kept = ${kept};
      app.job('warm', { perform: () => (kept ?? app.cache).set('key', 'warm', { fresh: '1h' }) });`;
    writeFileSync(join(folder, 'jobs.mjs'), module);
    await app.enqueue('warm');
    await run(['work', 'jobs.mjs', '--until-empty']);
    expect((await app.cache.get('key'))?.data).toBe('warm');
  },
);
