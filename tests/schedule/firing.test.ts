import { randomBytes } from 'node:crypto';
import { describe, expect } from 'vitest';
import { z } from 'zod';
import { runtimeOf } from '../../src/app/runtime.js';
import { runScheduler } from '../../src/app/scheduler.js';
import { listSchedules, runScheduleNow } from '../../src/schedule/listing.js';
import { Scheduler } from '../../src/schedule/scheduler.js';
import { memory } from '../../src/store/memory/index.js';
import { testKit } from '../../src/testing/index.js';
import { eachStore, testOn } from '../support/stores.js';
import { until } from '../support/wait.js';

const HOUR = 3_600_000;
const encryption = { current: 'k', keys: { k: randomBytes(32).toString('base64') } };

describe("on a store whose clock is not this process's", () => {
  const test = testOn('memory').extend({
    world: async ({ newApp }, use) => {
      const clock = { time: Date.parse('2031-01-01T00:10:00Z') };
      const store = memory({ clock: () => clock.time });
      const observer = newApp({ store });
      const launch = async (spec, options = {}) => {
        const app = newApp({ store, ...options });
        app.schedule('s', { every: '1h', job: 'job', ...spec });
        const scheduler = new Scheduler(runtimeOf(app), runtimeOf(app).timetable);
        await scheduler.step();
        return { app, step: () => scheduler.step() };
      };
      const size = () => observer.queue('default').size();
      await use({ clock, launch, size, observer, list: () => listSchedules(runtimeOf(observer)) });
    },
  });

  test.for([{ every: '30m' }, { args: 'new' }, { queue: 'other' }])(
    'a change to %j fires no tick from before it',
    async (change, { world: { clock, launch, observer } }) => {
      await launch({ missed: 'all' });
      clock.time += 5 * HOUR;
      const { step } = await launch({ missed: 'all', ...change });
      expect((await observer.stats()).waiting).toBe(0);
      clock.time += HOUR;
      await step();
      expect((await observer.stats()).waiting).toBe(change.every ? 2 : 1);
    },
  );

  test("a new encryption, key order or job's option is no change", async ({ world }) => {
    await world.launch({ missed: 'all', args: { a: 1, b: 2 } }, { encryption });
    world.clock.time += 60_000;
    await world.launch({ missed: 'all', args: { b: 2, a: 1 } }, { encryption });
    world.clock.time += 5 * HOUR;
    const options = { encryption, defaults: { priority: 1 } };
    await world.launch({ missed: 'all', args: { a: 1, b: 2 } }, options);
    expect(await world.size()).toBe(5);
  });

  test('two releases side by side lose no tick and share each', async ({ world }) => {
    const releases = [await world.launch({ args: 'old' }), await world.launch({ args: 'new' })];
    for (let hour = 0; hour < 4; hour++) {
      world.clock.time += HOUR;
      await Promise.all(releases.map(({ step }) => step()));
    }
    expect(await world.size()).toBe(4);
  });

  test("missed: 'all' makes up for the latest thousand", async ({ world }) => {
    await world.launch({ every: undefined, cron: '* * * * * *', missed: 'all' });
    world.clock.time += 30 * 24 * HOUR;
    await (await world.launch({ every: undefined, cron: '* * * * * *', missed: 'all' })).step();
    expect(await world.size()).toBe(1000);
    expect((await world.list())[0].lastTick).toEqual(new Date(world.clock.time));
  });

  test("missed: 'skip' fires a tick that it is only late for", async ({ world }) => {
    const { step } = await world.launch({ missed: 'skip' });
    world.clock.time += 50 * 60_000 + 20_000;
    await world.launch({ missed: 'skip' });
    expect(await world.size()).toBe(0);
    await step();
    expect(await world.size()).toBe(1);
    world.clock.time += HOUR + 120_000;
    await step();
    expect(await world.size()).toBe(1);
  });

  test('a clock that is set back repeats no tick', async ({ world }) => {
    const { step } = await world.launch({});
    for (const leap of [HOUR, -HOUR, HOUR]) {
      world.clock.time += leap;
      await step();
    }
    expect(await world.size()).toBe(1);
  });

  test('a dropped schedule is marked, and then disappears', async ({ world }) => {
    await world.launch({});
    const next = new Date('2031-01-01T01:00:00Z');
    expect(await world.list()).toMatchObject([{ declared: true, lastTick: undefined, next }]);
    world.clock.time += 60_000;
    expect(await world.list()).toMatchObject([{ declared: false }]);
    world.clock.time += 24 * HOUR;
    expect(await world.list()).toEqual([]);
  });
});

describe("a tick's job", () => {
  const test = testOn('memory');

  test('passes its schema, uniqueness and listeners', async ({ app }) => {
    const kit = testKit(app);
    const heard = [];
    app.events.on('afterEnqueue', ({ job }) => heard.push(job.args));
    app.events.on('beforeEnqueue', ({ job, cancel }) => job.name === 'refused' && cancel());
    app.schedule('s', { every: '1h', job: 'job', args: '7', queue: 'slow' });
    app.schedule('vetoed', { every: '1h', job: 'refused' });
    app.job('job', { args: z.string().transform(Number), unique: true, perform: (n) => n });
    for (let hour = 0; hour < 3; hour++) await kit.advance('1h');
    expect(await kit.runDue()).toMatchObject([{ queue: 'slow', result: 7 }]);
    expect(heard).toEqual([7]);
  });

  test('that cannot be built is reported once, and holds up no other', async ({ app, logs }) => {
    const kit = testKit(app);
    app.schedule('bad', { every: '1h', job: 'strict', args: 'text' });
    app.schedule('good', { every: '1h', job: 'job' });
    app.job('strict', { args: z.number() });
    await kit.runFor('3h');
    kit.assertEnqueued('job', { times: 3 });
    expect(logs.filter((line) => line.level === 'error')).toMatchObject([
      { message: expect.stringMatching(/Schedule bad .* schema/) },
    ]);
  });

  test('is not made by a worker with scheduler: false', async ({ app, work }) => {
    app.schedule('s', { every: 1, job: 'tick' });
    work({ scheduler: false });
    await (await app.job('job', { perform() {} }).enqueue()).result();
    expect(await listSchedules(runtimeOf(app))).toEqual([]);
  });
});

eachStore(({ test }) => {
  test.concurrent('a schedule declared after the start fires, and tools can run it', async ({
    expect,
    app,
    newApp,
    work,
  }) => {
    const secretive = newApp({ encryption });
    const job = secretive.job('job', { perform: (args) => args });
    work({}, secretive);
    await (await job.enqueue()).result();
    secretive.schedule('often', { every: 300, job });
    secretive.schedule('rare', { cron: '0 0 29 2 *', job, args: 'the secret', queue: 'slow' });
    const tool = runtimeOf(app);
    await until(async () => (await listSchedules(tool))[0].lastTick);
    expect(await listSchedules(tool)).toMatchObject([
      { name: 'often', every: 300, job: 'job', queue: 'default', declared: true },
      { name: 'rare', cron: '0 0 29 2 *', timezone: 'UTC', queue: 'slow', lastTick: undefined },
    ]);
    const records = await tool.link.call((store) => store.schedules.list());
    expect(JSON.stringify(records)).not.toContain('the secret');
    const { id } = await runScheduleNow(tool, 'rare');
    expect(await secretive.ticket(id).result()).toBe('the secret');
    await expect(runScheduleNow(tool, 'rate')).rejects.toThrow(/mean 'rare'/);
  });

  test.concurrent('a scheduler alone promotes and fires; untilEmpty makes up and stops', async ({
    expect,
    app,
  }) => {
    const ran = [];
    const job = app.job('job', { perform: (args) => void ran.push(args) });
    const schedule = app.schedule('s', { every: '2s', job, args: 'tick' });
    const stop = new AbortController();
    const running = runScheduler(runtimeOf(app), stop.signal);
    await job.enqueue('delayed', { delay: 100, queue: 'other' });
    await until(async () => (await app.queue('other').size()) && app.queue('default').size());
    stop.abort();
    await running;
    expect(ran).toEqual([]);
    await app.queue('default').clear();
    const [tick] = schedule.next();
    await until(() => Date.now() > tick.getTime());
    await app.worker({ untilEmpty: true }).run();
    expect(new Set(ran)).toEqual(new Set(['delayed', 'tick']));
  });
});
