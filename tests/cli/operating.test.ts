import { setTimeout as sleep } from 'node:timers/promises';
import { describe } from 'vitest';
import { runtimeOf } from '../../src/app/runtime.js';
import { TAIL_PERIOD } from '../../src/worker/tail.js';
import { installed } from '../support/programs.js';
import { eachStore } from '../support/stores.js';
import { until } from '../support/wait.js';
import { cliOn, jsonLines, linesOf, MODULE, workersOf } from './harness.js';

const test = cliOn('sqlite');

async function failSome(app, work, names, message = 'no') {
  const perform = () => Promise.reject(new RangeError(message));
  for (const name of new Set(names)) app.job(name, { perform });
  const tickets = [];
  for (const name of names) tickets.push(await app.enqueue(name, message));
  await work({ untilEmpty: true }).running;
  return tickets.map(({ id }) => id);
}

describe.concurrent('operating', () => {
  test('stats and doctor show a queue that nobody serves', async ({
    expect,
    app,
    work,
    run,
    json,
  }) => {
    await app.enqueue('echo', 1, { queue: 'mail' });
    await app.enqueue('echo', 2, { queue: 'reports', delay: '1h' });
    work({ queues: ['rep*'] });
    await workersOf(app, 1);
    expect(await json(['stats'])).toMatchObject({ waiting: 1, delayed: 1, workers: 1 });
    expect((await run(['stats'])).stdout).toMatch(/^mail +open +1 +0 +0 +0 .* ago$/m);
    const findings = await json(['doctor']);
    expect(findings.slice(0, 2)).toMatchObject([{ check: 'connection' }, { check: 'format' }]);
    expect(findings.filter(({ check }) => check === 'queues')).toEqual([
      { check: 'queues', level: 'warn', detail: expect.stringMatching(/mail .* no worker/) },
    ]);
  });

  test('queues are paused, cleared and removed', async ({ expect, app, run, json }) => {
    for (const delay of [0, 0, '1h']) await app.enqueue('echo', 1, { queue: 'mail', delay });
    await app.enqueue('echo');
    await run(['queues', 'pause', 'mail']);
    expect((await json(['queues']))[1]).toMatchObject({ name: 'mail', paused: true });
    await run(['queues', 'resume', 'mail']);
    expect((await run(['queues', 'clear', 'mial', '--yes'])).stderr).toContain("mean 'mail'");
    expect((await run(['queues', 'clear', 'mail'])).code).toBe(2);
    expect(await json(['queues', 'show', 'mail'])).toHaveLength(2);
    expect((await json(['queues', 'clear', 'mail', '--yes'])).removed).toBe(2);
    expect((await app.stats()).queues.mail).toMatchObject({ paused: false, delayed: 1 });
    expect((await json(['queues', 'remove', 'mail', '--yes'])).removed).toBe(1);
    expect(Object.keys((await app.stats()).queues)).toEqual(['default']);
  });

  test('failed jobs go by id, by name or all', async ({ expect, app, work, run, json }) => {
    const [first] = await failSome(app, work, ['a', 'a', 'b', 'b', 'c', 'd']);
    const listed = await run(['failed', '--limit', '2']);
    expect([linesOf(listed.stdout).length, listed.stderr]).toEqual([
      3,
      expect.stringContaining('--limit'),
    ]);
    expect(await json(['failed', 'retry', first])).toEqual({ retried: 1 });
    expect((await run(['failed', 'retry', first])).code).toBe(1);
    expect((await run(['failed', 'remove', '--all'])).code).toBe(2);
    expect(await json(['failed', 'remove', '--name', 'b', '--yes'])).toEqual({ removed: 2 });
    expect(await json(['failed', 'retry', '--all'])).toEqual({ retried: 3 });
    expect((await app.stats()).waiting).toBe(4);
  });

  test('delayed jobs are listed, run and removed', async ({ expect, app, json, work }) => {
    const job = app.job('echo', { perform: (args) => args });
    const late = await job.enqueue('late', { delay: '2h' });
    const soon = await job.enqueue('soon', { delay: '1h' });
    expect((await json(['delayed'])).map(({ args }) => args)).toEqual(['soon', 'late']);
    expect(await json(['delayed', 'remove', soon.id, '--yes'])).toEqual({ removed: 1 });
    expect(await json(['delayed', 'run', late.id])).toEqual({ released: 1 });
    work();
    expect([await late.result(), await soon.status()]).toEqual(['late', undefined]);
  });

  test("a job's text carries no control sequence", async ({ expect, app, work, run }) => {
    const text = 'x\u001b[2J\u009b\u202e\ry';
    const [id] = await failSome(app, work, [text], text);
    await app.enqueue(text, text, { queue: text });
    for (const args of [['failed'], ['status', id], ['status', id, '--json'], ['stats']]) {
      const { stdout } = await run(args);
      expect(stdout).toContain('x\\u001b[2J');
      expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    }
  });

  test('jobs lists what a module defines', async ({ expect, json }) => {
    const jobs = await json(['jobs', MODULE]);
    expect(jobs.map(({ name }) => name).join()).toBe('echo,whoami,report,fail,hold,wedge');
    expect(jobs[2]).toMatchObject({ queue: 'reports', options: ['args', 'unique'] });
  });

  test('the scheduler fires and promotes, and runs nothing', async ({
    expect,
    app,
    launch,
    json,
  }) => {
    const ticket = await app.enqueue('echo', 1, { delay: '100ms', queue: 'later' });
    const scheduler = launch(['scheduler', MODULE], { env: { SCHEDULE: '1' } });
    await until(async () => (await app.queue('default').size()) >= 2);
    const [often, yearly] = await json(['schedules', '--next', '2']);
    expect(often).toMatchObject({ name: 'often', every: 300, declared: true });
    expect(yearly.upcoming).toEqual(Array(2).fill(expect.stringMatching(/-01-01T00:00:00/)));
    expect((await ticket.status()).state).toBe('waiting');
    scheduler.signal('SIGTERM');
    expect(await scheduler.exited).toBe(0);
  });

  test('dashboard serves until it is stopped', async ({ expect, launch }) => {
    const env = { BACKSHIFT_DASHBOARD_PASSWORD: 'sesame' };
    const program = launch(['dashboard', '--port', '0'], { env });
    const [url] = await program.prints(/http:\S+(?=\n)/);
    expect((await fetch(url)).status).toBe(401);
    expect((await fetch(url, { headers: { authorization: 'Bearer sesame' } })).status).toBe(200);
    program.signal('SIGINT');
    expect(await program.exited).toBe(0);
  });

  test('migrate prints the SQL, or runs it', async ({ expect, run, place }) => {
    const { stdout } = await run(['migrate', '--print']);
    expect(stdout).toMatch(new RegExp(`CREATE TABLE .*${place.namespace}_jobs[^;]*;\n`));
    expect((await run(['doctor'])).code).toBe(1);
    expect((await run(['migrate'])).code).toBe(0);
    expect((await run(['doctor'])).code).toBe(0);
  });

  test('tail costs nothing until somebody watches, nor after', async ({
    expect,
    app,
    work,
    launch,
  }) => {
    const { values } = runtimeOf(app);
    const written = [];
    const { set } = values;
    values.set = (key, ...rest) => {
      if (key.startsWith('tail:')) written.push(key);
      return set(key, ...rest);
    };
    const job = app.job('echo', { perform: () => {} });
    const worker = work();
    await (await job.enqueue()).result();
    expect(written).toEqual([]);
    const watcher = launch(['tail']);
    await watcher.prints(/Following/);
    expect(written).not.toEqual([]);
    watcher.child.stdout.destroy();
    await job.enqueue();
    expect(await watcher.exited).toBe(0);
    await until(async () => (await values.get([`tail:head:${worker.id}`]))[0] === undefined);
    // The invitation has run out too, which the worker sees when its own, earlier timer fires.
    await sleep(TAIL_PERIOD);
    written.length = 0;
    await (await job.enqueue()).result();
    await worker.stop();
    expect(written).toEqual([]);
  });
});

describe.runIf(installed('script', 'bsdutils')).concurrent('on a terminal', () => {
  test.for([
    ['n\n', 1, 1],
    ['y\n', 0, 0],
  ])(
    'a destructive command asks: %j',
    async ([answer, code, left], { expect, app, onTerminal }) => {
      await app.enqueue('echo');
      const terminal = onTerminal(['queues', 'clear', 'default']);
      await terminal.shows(/delete every waiting job of the queue default.*\[y\/N\]/);
      terminal.type(answer);
      expect([await terminal.exited, await app.queue('default').size()]).toEqual([code, left]);
    },
  );

  test('an order asks which worker', async ({ expect, app, work, onTerminal }) => {
    const workers = [work(), work()];
    await workersOf(app, 2);
    const terminal = onTerminal(['workers', 'stop']);
    const [, id] = await terminal.shows(/^2 +(\S+)[\s\S]*Which worker/m);
    terminal.type('2\n');
    await workers.find((worker) => worker.id === id).running;
    expect([await terminal.exited, (await app.workers()).length]).toEqual([0, 1]);
  });

  test('the log is readable, and Ctrl-C lets jobs finish', async ({
    expect,
    app,
    onTerminal,
    hold,
  }) => {
    const terminal = onTerminal(['work', MODULE, '--count', '1', '--verbose']);
    const job = await hold();
    await terminal.shows(new RegExp(`\\dZ DEBUG The job started. jobId=${job.id}`));
    terminal.type('\u0003');
    await workersOf(app, 1, ({ state }) => state === 'stopping');
    job.release();
    expect([await job.result(), await terminal.exited]).toEqual(['released', 0]);
  });
});

eachStore(
  ({ name }) => {
    const test = cliOn(name);

    test.concurrent('orders reach a worker through the store', async ({
      expect,
      app,
      launch,
      run,
      hold,
    }) => {
      const program = launch(['work', MODULE]);
      const job = await hold();
      const [{ id, host, pid }] = await app.workers();
      expect((await run(['workers'])).stdout).toMatch(new RegExp(`^${job.id} +hold .*${id}$`, 'm'));
      await run(['workers', 'pause', `${host}:${pid}`]);
      await workersOf(app, 1, ({ state }) => state === 'paused');
      await run(['workers', 'resume', '--all']);
      await workersOf(app, 1, ({ state }) => state === 'running');
      await run(['workers', 'stop', id, '--force']);
      expect(await program.exited).toBe(0);
      expect(await job.status()).toMatchObject({ state: 'waiting', attempt: 1 });
    });

    test.concurrent('two watchers each see every start and end', async ({
      expect,
      app,
      launch,
    }) => {
      launch(['work', MODULE, '--concurrency', '1']);
      const watchers = [launch(['tail', '--json']), launch(['tail', '--name', 'fail'])];
      for (const watcher of watchers) await watcher.prints(/Following/);
      const good = await app.enqueue('echo', 'private');
      await good.result();
      const bad = await app.enqueue('fail', 'too far');
      for (const watcher of watchers) await watcher.prints(/too far.*\n/);
      expect(jsonLines(watchers[0].stdout).map(({ event, id }) => [event, id])).toEqual([
        ['started', good.id],
        ['completed', good.id],
        ['started', bad.id],
        ['failed', bad.id],
      ]);
      expect(watchers[0].stdout).not.toContain('private');
      expect(linesOf(watchers[1].stdout)).toEqual([
        expect.stringContaining(`started   fail ${bad.id}`),
        expect.stringMatching(/failed .* RangeError: too far$/),
      ]);
    });
  },
  ['sqlite', 'redis'],
);
