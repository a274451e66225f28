import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, vi } from 'vitest';
import { obeySignals } from '../../src/worker/signals.js';
import { until } from '../support/wait.js';
import { cliOn, MODULE, titleOf, workersOf } from './harness.js';

const test = cliOn('sqlite');
const inState = (app, wanted) => workersOf(app, 1, ({ state }) => state === wanted);

describe.concurrent.for([
  ['a lone worker', []],
  ['a supervisor', ['--count', '1']],
])('signals to %s', ([, mode]) => {
  const work = (...more) => ['work', MODULE, ...mode, ...more];

  test('QUIT waits for jobs past the grace', async ({ expect, app, launch, hold }) => {
    const program = launch(work('--grace', '0'));
    const job = await hold();
    program.signal('SIGQUIT');
    await inState(app, 'stopping');
    const next = await app.enqueue('echo');
    job.release();
    expect(await program.exited).toBe(0);
    expect([(await job.status()).state, (await next.status()).state]).toEqual([
      'completed',
      'waiting',
    ]);
  });

  test('TERM hands jobs back after the grace', async ({ expect, launch, hold }) => {
    const program = launch(work('--grace', '200ms'));
    const job = await hold();
    program.signal('SIGTERM');
    expect(await program.exited).toBe(0);
    expect(await job.status()).toMatchObject({ state: 'waiting', attempt: 1 });
  });

  test('a second TERM after INT does so at once', async ({ expect, app, launch, hold }) => {
    const program = launch(work('--grace', '1h'));
    const job = await hold();
    program.signal('SIGINT');
    await inState(app, 'stopping');
    expect((await job.status()).state).toBe('running');
    program.signal('SIGTERM');
    expect(await program.exited).toBe(0);
    expect(await job.status()).toMatchObject({ state: 'waiting', attempt: 1 });
  });

  test('USR1 fails the running jobs, and opens no inspector', async ({
    expect,
    app,
    launch,
    hold,
  }) => {
    const program = launch(work('--isolate'));
    const job = await hold();
    const [worker] = await app.workers();
    process.kill(job.pid, 'SIGUSR1');
    program.signal('SIGUSR1');
    await expect(job.result()).rejects.toThrow('An operator killed');
    const next = await hold();
    process.kill(worker.pid, 'SIGUSR1');
    await expect(next.result()).rejects.toThrow('An operator killed');
    expect(await (await app.enqueue('echo', 'on')).result()).toBe('on');
    expect(program.stderr).toBe('');
  });

  test('USR2 pauses and CONT resumes', async ({ expect, app, launch }) => {
    const program = launch(work());
    const [{ pid }] = await inState(app, 'running');
    program.signal('SIGUSR2');
    await inState(app, 'paused');
    const ticket = await app.enqueue('echo', 'later');
    if (process.platform === 'linux') await until(() => titleOf(pid).includes('paused'));
    expect((await ticket.status()).state).toBe('waiting');
    program.signal('SIGCONT');
    expect(await ticket.result()).toBe('later');
  });

  test('TERM ends one whose module never loads', async ({ expect, launch, folder }) => {
    const text = "console.log('loading'); await new Promise(() => setInterval(() => {}, 1000));";
    writeFileSync(join(folder, 'slow.mjs'), text);
    const program = launch(['work', 'slow.mjs', ...mode]);
    await program.prints(/loading/);
    program.signal('SIGTERM');
    expect(await program.exited).toBe(0);
  });
});

test("npm's echo of one Ctrl-C is no second one", ({ expect }) => {
  const stop = vi.fn();
  vi.useFakeTimers({ toFake: ['performance'] });
  const ignoreSignals = obeySignals({ stop });
  const interrupt = process.listeners('SIGINT').at(-1);
  for (const pause of [5, 500, 0]) {
    interrupt();
    vi.advanceTimersByTime(pause);
  }
  ignoreSignals();
  vi.useRealTimers();
  expect(stop.mock.calls).toEqual([[undefined], [{ grace: 0 }]]);
});
