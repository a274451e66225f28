import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe } from 'vitest';
import { isAlive, readLines } from '../support/processes.js';
import { freePort } from '../support/servers/server.js';
import { until } from '../support/wait.js';
import { BIN, cliOn, jsonLines, MODULE, titleOf, workersOf } from './harness.js';

const test = cliOn('sqlite');
const whoRuns = async (app) => (await app.enqueue('whoami')).result();
const PACKAGE = new URL('../../dist/index.js', import.meta.url).href;

/** A TypeScript module whose one job gives `version`. */
function release(folder, version) {
  writeFileSync(
    join(folder, 'jobs.ts'),
    `import { createApp } from '${PACKAGE}';
     export const app = createApp();
     app.job('version', { perform: (): number => ${version} });`,
  );
}

describe.concurrent('work', () => {
  test('logs JSON with a time and an id, and takes worker flags', async ({ expect, app, run }) => {
    const ticket = await app.enqueue('echo', 'private', { queue: 'b' });
    await app.enqueue('echo', 1, { queue: 'c' });
    const flags = ['--queues', '{a,b},d', '--weights', 'a=2,b=1', '--rest', '1ms', '--until-empty'];
    const { code, stdout } = await run(['work', MODULE, ...flags]);
    expect(code).toBe(0);
    expect(jsonLines(stdout)).toMatchObject([
      { msg: 'The worker started.', queues: '{a,b},d' },
      { level: 'info', jobId: ticket.id, time: expect.stringMatching(/^\d{4}-.*Z$/) },
      { reason: 'empty' },
    ]);
    expect(stdout).not.toContain('private');
  });

  test('--quiet logs only trouble', async ({ expect, app, run }) => {
    await Promise.all([app.enqueue('echo'), app.enqueue('fail', 'no')]);
    const { stdout } = await run(['work', MODULE, '--until-empty', '--quiet', '--count', '2']);
    expect(jsonLines(stdout)).toMatchObject([{ level: 'error', job: 'fail' }]);
  });

  test('goes on when the reader of its log leaves', async ({ expect, app, launch }) => {
    launch(['work', MODULE]).child.stdout.destroy();
    expect(await whoRuns(app)).toEqual(await whoRuns(app));
  });

  test.for([[[]], [['--count', '1']]])(
    'restart loads the new code: %j',
    async ([mode], { expect, app, launch, run, folder }) => {
      release(folder, 1);
      const program = launch(['work', 'jobs.ts', ...mode]);
      expect(await (await app.enqueue('version')).result()).toBe(1);
      const [old] = await app.workers();
      release(folder, 2);
      await run(['workers', 'restart', '--all']);
      await workersOf(app, 1, ({ id }) => id !== old.id);
      expect(await (await app.enqueue('version')).result()).toBe(2);
      await run(['workers', 'stop', '--all']);
      expect(await program.exited).toBe(0);
    },
  );

  test('--detach returns once it works, with its pid file and log', async ({
    expect,
    app,
    run,
    json,
    folder,
  }) => {
    const pidfile = join(folder, 'work.pid');
    // The id of a live process that is not ours, as after a reboot.
    writeFileSync(pidfile, process.platform === 'linux' ? `${process.pid}\n` : '');
    const args = ['work', MODULE, '--detach', '--pidfile', 'work.pid', '--log-file', 'work.log'];
    const { pid } = await json([...args, '--count', '1']);
    try {
      expect(readFileSync(pidfile, 'utf8')).toBe(`${pid}\n`);
      expect(await app.workers()).toHaveLength(1);
      expect((await whoRuns(app)).ppid).toBe(pid);
      expect(await run(args)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`Process ${pid} holds`),
      });
    } finally {
      process.kill(pid, 'SIGTERM');
      await until(() => !isAlive(pid));
    }
    expect(existsSync(pidfile)).toBe(false);
    const log = readLines(join(folder, 'work.log')).map(({ msg }) => msg);
    expect(log).toEqual(expect.arrayContaining(['The job completed.', 'The supervisor stopped.']));
  });

  test('--pidfile leaves another kind of file alone', async ({ expect, run, folder }) => {
    writeFileSync(join(folder, 'notes'), 'keep me');
    expect((await run(['work', MODULE, '--pidfile', 'notes'])).stderr).toContain('no pid file');
    expect(readFileSync(join(folder, 'notes'), 'utf8')).toBe('keep me');
  });

  test.runIf(canBecomeNobody())(
    '--user runs jobs as that user',
    async ({ expect, app, launch, run, folder }) => {
      expect((await run(['work', MODULE, '--user', 'no-such-user'])).stderr).toContain('no user');
      chmodSync(folder, 0o777);
      await launch(['work', MODULE, '--user', 'nobody']).prints(/started/);
      expect((await whoRuns(app)).uid).toBe(Number(execFileSync('id', ['-u', 'nobody'])));
    },
  );
});

describe.concurrent('the supervisor', () => {
  test('replaces a dead worker, and takes its workers with it', async ({
    expect,
    app,
    launch,
    hold,
  }) => {
    const program = launch(['work', MODULE, '--count', '2', '--lease', '3s']);
    await workersOf(app, 2);
    const job = await hold();
    process.kill(job.pid, 'SIGKILL');
    await program.prints(/A worker was killed with SIGKILL/);
    const workers = await workersOf(app, 2, ({ pid }) => pid !== job.pid);
    job.release();
    expect(await job.result()).toBe('released');
    await program.kill();
    await until(() => !workers.some(({ pid }) => isAlive(pid)));
  });

  test('backs off while new workers cannot start', async ({ expect, app, launch, folder }) => {
    const text = `import { existsSync } from 'node:fs';
      if (existsSync('broken')) throw new Error('bad release');
      export { app } from '${pathToFileURL(MODULE)}';`;
    writeFileSync(join(folder, 'jobs.mjs'), text);
    const program = launch(['work', 'jobs.mjs', '--count', '1']);
    const { pid } = await whoRuns(app);
    writeFileSync(join(folder, 'broken'), '');
    process.kill(pid, 'SIGKILL');
    await program.prints(/in 1s.*bad release.*\n/);
    rmSync(join(folder, 'broken'));
    const delays = jsonLines(program.stdout).flatMap(({ delay }) => delay ?? []);
    expect(delays.slice(0, 3)).toEqual([250, 500, 1000]);
    expect((await whoRuns(app)).pid).not.toBe(pid);
  });

  test.for([
    ['--max-jobs', '1', 'maxJobs'],
    ['--max-memory', '1mb', 'maxMemory'],
    ['--max-time', '1s', 'maxTime'],
  ])('replaces a worker at %s', async ([flag, value, reason], { expect, app, launch }) => {
    const program = launch(['work', MODULE, '--count', '1', flag, value]);
    const first = await whoRuns(app);
    await until(() => !isAlive(first.pid));
    expect(await whoRuns(app)).toMatchObject({ ppid: program.pid });
    expect(program.stdout).toContain(`"reason":"${reason}"`);
    expect(program.stdout).not.toContain('"level":"error"');
  });

  test('replaces a wedged worker', async ({ expect, app, launch }) => {
    const program = launch(['work', MODULE, '--count', '1', '--lease', '2s']);
    expect(await (await app.enqueue('wedge')).result()).toBe('unwedged');
    expect(program.stdout).toContain('A worker was killed with SIGKILL');
  });

  test('a TERM to every process counts once', async ({ expect, app, launch, hold }) => {
    const program = launch(['work', MODULE, '--count', '1']);
    const job = await hold();
    process.kill(job.pid, 'SIGTERM');
    await workersOf(app, 1, ({ state }) => state === 'stopping');
    program.signal('SIGTERM');
    if (process.platform === 'linux') await until(() => titleOf(program.pid).includes('stopping'));
    job.release();
    expect([await program.exited, (await job.status()).state]).toEqual([0, 'completed']);
  });

  test('gives each worker a metrics port', async ({ expect, app, launch }) => {
    const port = await freePort(2);
    launch(['work', MODULE, '--count', '2', '--metrics-port', String(port)]);
    await workersOf(app, 2);
    for (const own of [port, port + 1]) {
      expect(await (await fetch(`http://127.0.0.1:${own}/metrics`)).text()).toContain('backshift_');
    }
  });
});

/** It takes root, and a checkout that other users may read. */
function canBecomeNobody() {
  try {
    const uid = Number(execFileSync('id', ['-u', 'nobody']));
    execFileSync(process.execPath, [BIN, '--version'], { uid, stdio: 'ignore' });
    return true;
  } catch {
    return false;
  }
}
