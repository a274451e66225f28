import { expect } from 'vitest';
import { runtimeOf } from '../../src/app/runtime.js';
import { StoreError } from '../../src/base/errors.js';
import { toSettings } from '../../src/worker/options.js';
import { QueuePicker } from '../../src/worker/queue-picker.js';
import { eachStore, testOn } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const test = testOn('memory');

test.for([
  [['*'], 'a b mail.high mail/low z'],
  [['z', 'a'], 'z a'],
  [['z', '*'], 'z a b mail.high mail/low'],
  [['*', 'a'], 'b mail.high mail/low z a'],
  [['mail*', 'b'], 'mail.high mail/low b'],
  [['*', '!mail*', '!b'], 'a z'],
  [['!a'], 'b mail.high mail/low z'],
])('queues %j are worked as %s', async ([queues, order], { app }) => {
  const ran = [];
  const job = app.job('note', { perform: (_, { queue }) => void ran.push(queue) });
  for (const queue of ['z', 'mail/low', 'b', 'mail.high', 'a']) await job.enqueue(0, { queue });
  await app.worker({ queues, concurrency: 1, untilEmpty: true }).run();
  expect(ran.join(' ')).toBe(order);
});

test('weights set how often a queue goes first', () => {
  const share = (options) => {
    const picker = new QueuePicker(toSettings({ queues: ['a', 'b'], ...options }));
    return Array.from({ length: 20_000 }).filter(() => picker.next()[0] === 'a').length / 20_000;
  };
  // The margin is fourteen standard deviations.
  expect(share({ order: 'random' })).toBeCloseTo(0.5, 1);
  expect(share({ order: 'random', weights: { a: 3 } })).toBeCloseTo(0.75, 1);
});

test('a worker claims only what it has slots for', async ({ app, work }) => {
  const finish = gate();
  let [running, most] = [0, 0];
  const job = app.job('hold', {
    async perform() {
      most = Math.max(most, ++running);
      await finish.opened;
      running--;
    },
  });
  const tickets = await job.enqueueMany(Array(100).fill(0));
  work({ concurrency: 40 });
  await until(() => running === 40);
  expect(await app.stats()).toMatchObject({ running: 40, waiting: 60 });
  finish.open();
  await Promise.all(tickets.map((ticket) => ticket.result()));
  expect(most).toBe(40);
});

test("a timeout aborts the signal and fails the attempt, the job's own before the worker's", async ({
  app,
  work,
}) => {
  const signals = [];
  const perform = (_, job) => new Promise(() => signals.push(job.signal));
  const own = await app.job('own', { perform, timeout: 20 }).enqueue();
  const usual = await app.job('usual', { perform }).enqueue();
  work({ timeout: 30 });
  await expect(own.result()).rejects.toThrow(/timeout of 20ms/);
  await expect(usual.result()).rejects.toThrow(/timeout of 30ms/);
  expect(signals.map((signal) => signal.reason.code)).toEqual(['TIMEOUT', 'TIMEOUT']);
});

test.for([
  [{ maxJobs: 3 }, 'maxJobs', 3],
  [{ maxMemory: '1mb', concurrency: 1 }, 'maxMemory', 1],
  [{ maxTime: 30, queues: ['none'] }, 'maxTime', 0],
  [{ untilEmpty: true }, 'empty', 8],
])('%j stops the worker', async ([options, reason, runs], { app }) => {
  const stops = [];
  app.events.on('workerStop', (event) => stops.push(event.reason));
  await app.job('nothing', { perform() {} }).enqueueMany(Array(8).fill(0));
  await app.worker(options).run();
  expect(stops).toEqual([reason]);
  expect(await app.stats()).toMatchObject({ processed: runs, waiting: 8 - runs, running: 0 });
  expect(await app.workers()).toEqual([]);
});

test('rest is a pause between jobs', async ({ app }) => {
  const starts = [];
  await app.job('tick', { perform: () => starts.push(performance.now()) }).enqueueMany([1, 2]);
  await app.worker({ rest: 100, concurrency: 1, untilEmpty: true }).run();
  expect(starts[1] - starts[0]).toBeGreaterThan(95);
});

test('a paused worker takes nothing until it resumes', async ({ app, work }) => {
  const job = app.job('nothing', { perform: () => 'done' });
  const worker = work();
  worker.pause();
  const ticket = await job.enqueue();
  await until(async () => (await app.workers())[0].state === 'paused');
  expect((await ticket.status()).state).toBe('waiting');
  worker.resume();
  expect(await ticket.result()).toBe('done');
});

test('a job without a handler fails by name in the end', async ({ app, work }) => {
  work({ unknownJobs: 30 });
  const ticket = await app.enqueue('ghost');
  await expect(ticket.result()).rejects.toThrow(/No handler for job ghost/);
  expect((await ticket.status()).attempt).toBe(1);
});

test('stop before, during and after the start is clean', async ({ app }) => {
  await app.job('nothing', { perform() {} }).enqueue();
  const [early, starting] = [app.worker(), app.worker()];
  await early.stop();
  await early.run();
  await Promise.all([starting.run(), starting.stop(), starting.stop()]);
  await starting.stop();
  expect(await app.stats()).toMatchObject({ waiting: 1, running: 0 });
  expect(await app.workers()).toEqual([]);
});

test("a dead worker's job is recovered while housekeeping keeps failing", async ({
  newApp,
  place,
  work,
}) => {
  const blocked = new StoreError('STORE_UNAVAILABLE', 'A lock is held.');
  async function connect(context) {
    const store = await place.store.connect(context);
    return { ...store, jobs: { ...store.jobs, tidy: () => Promise.reject(blocked) } };
  }
  const app = newApp({ store: { ...place.store, connect } });
  const ticket = await app.job('orphan', { perform: () => 'ran' }).enqueue();
  await runtimeOf(app).link.call(async ({ workers, jobs }) => {
    const queues = ['default'];
    await workers.join({ id: 'dead', host: 'h', pid: 1, queues, concurrency: 1, lease: 500 });
    await jobs.exchange({
      worker: 'dead',
      lane: 0,
      turn: 1,
      updates: [],
      outcomes: [],
      queues,
      max: 1,
    });
  });
  work({ lease: '1s', interval: 50 }, app);
  expect(await ticket.result()).toBe('ran');
});

eachStore(({ test }) => {
  test('an idle worker is woken, for a new queue too', async ({ app, newApp, work, expect }) => {
    app.job('ping', { perform: () => 'pong' });
    work({ interval: '1h' });
    await until(async () => (await app.workers()).length === 1);
    const producer = newApp();
    for (const options of [{}, { queue: 'new' }, { delay: 50 }]) {
      expect(await (await producer.enqueue('ping', 0, options)).result()).toBe('pong');
    }
  });

  test('three workers run each of 1,500 jobs once', async ({ newApp, expect }) => {
    const runs = Array(1500).fill(0);
    const apps = [newApp(), newApp(), newApp()];
    const [job] = apps.map((app) => app.job('count', { perform: (n) => void runs[n]++ }));
    await job.enqueueMany(runs.map((_, n) => n));
    await Promise.all(apps.map((app) => app.worker({ concurrency: 50, untilEmpty: true }).run()));
    expect(runs.filter((count) => count !== 1)).toEqual([]);
    expect((await apps[0].stats()).processed).toBe(1500);
  });
});
