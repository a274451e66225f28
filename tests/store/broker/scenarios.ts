import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { loggerOf } from '../../../src/base/logger.js';
import { createApp } from '../../../src/index.js';
import { memory } from '../../../src/store/memory/index.js';
import { readLines, startNode } from '../../support/processes.js';
import { scratchFolder } from '../../support/servers/server.js';
import { gate, until } from '../../support/wait.js';

/** The broker with a state store of its own in memory, for the conformance suite. */
export function withMemoryState(broker) {
  const state = memory();
  return { ...broker, connect: (context) => broker.connect({ ...context, state }) };
}

/** A namespace for one test, with apps, workers and worker processes that end with it. */
export function stage({ onTestFinished }, makeStore) {
  const namespace = `t${randomBytes(6).toString('hex')}`;
  const folder = scratchFolder('broker');
  const [stops, logs] = [[], []];
  const logger = loggerOf((_level, _fields, message) => logs.push(message));
  onTestFinished(async () => {
    for (const stop of stops.reverse()) await stop();
    rmSync(folder, { recursive: true, force: true });
  });
  return {
    namespace,
    logs,
    lines: (key) => readLines(join(folder, 'log')).filter((line) => key in line),
    app(options = {}) {
      const app = createApp({
        store: makeStore(),
        namespace,
        logger,
        storeTimeout: '30s',
        ...options,
      });
      stops.push(() => app.close());
      return app;
    },
    work(app, options = {}) {
      const worker = app.worker({ queues: ['default'], interval: 100, ...options });
      stops.push(() => worker.stop({ grace: 0 }));
      return Object.assign(worker, { running: worker.run() });
    },
    spawn(place) {
      const env = { PLACE: JSON.stringify({ namespace, ...place }), FOLDER: folder };
      const program = startNode(new URL('./worker.mjs', import.meta.url), [], { env });
      stops.push(() => program.kill());
      return program;
    },
  };
}

const distinct = (lines, key) => new Set(lines.map((line) => line[key])).size;

/** What holds on any broker with no state store. `address()` is the store for `worker.mjs`. */
export function brokerScenarios(makeStore, address) {
  const scenario = (name, run) =>
    it.concurrent(name, (context) => run(stage(context, makeStore), context.expect));

  scenario(
    'a job is retried, fails, and is retried by hand from another app',
    async (s, expect) => {
      const app = s.app();
      const runs = [];
      const job = app.job('flaky', {
        perform({ when }, { attempt }) {
          runs.push([when.getTime(), attempt]);
          if (runs.length < 4) throw new RangeError('not yet');
        },
        retry: { delay: [0, 130] },
      });
      const { id } = await job.enqueue({ when: new Date(5) });
      s.work(app);
      const { failed } = s.app();
      await until(async () => (await failed.count()) === 1);
      expect((await failed.list()).jobs).toMatchObject([
        { id, attempt: 3, args: { when: new Date(5) }, error: { name: 'RangeError' } },
      ]);
      expect(await failed.retry({ args: { when: new Date(5) } })).toBe(1);
      await expect.poll(() => runs).toEqual([1, 2, 3, 1].map((attempt) => [5, attempt]));
      expect(await failed.count()).toBe(0);
    },
  );

  scenario('another app sees the backlog, which untilEmpty drains in order', async (s, expect) => {
    const app = s.app();
    const ran = [];
    const job = app.job('count', { perform: (n) => void ran.push(n) });
    const numbers = Array.from({ length: 60 }, (_, n) => n);
    await job.enqueueMany(numbers.slice(30), { queue: 'low' });
    await job.enqueueMany(numbers.slice(0, 30), { queue: 'high' });
    expect(await s.app().queue('low').size()).toBe(30);
    await s.work(app, { queues: ['high', 'low'], concurrency: 1, untilEmpty: true }).running;
    expect(ran.filter((n) => n < 30)).toEqual(numbers.slice(0, 30));
    expect(ran.filter((n) => n >= 30)).toEqual(numbers.slice(30));
    expect(ran[0]).toBe(0);
    expect((await app.stats()).waiting).toBe(0);
  });

  scenario('what needs a state store is refused, naming the option', async (s, expect) => {
    const app = s.app();
    const ticket = await app.enqueue('job');
    for (const call of [
      () => ticket.status(),
      () => app.queue('default').list(),
      () => app.queue('default').remove({ id: ticket.id }),
      () => app.queue('default').pause(),
      () => app.delayed.runNow({ id: ticket.id }),
      async () => app.job('one', { unique: true }),
    ]) {
      await expect(call()).rejects.toThrow(/`state`/);
    }
  });

  scenario('a worker that stops hands its job on with no attempt spent', async (s, expect) => {
    const app = s.app();
    const attempts = [];
    const over = gate();
    app.job('long', { perform: (_, job) => attempts.push(job.attempt) && over.opened });
    await app.enqueue('long');
    const first = s.work(app);
    await until(() => attempts.length === 1);
    s.work(app);
    await first.stop({ grace: 0 });
    await expect.poll(() => attempts).toEqual([1, 1]);
    over.open();
  });

  scenario('no job is lost when workers are killed', async (s, expect) => {
    const jobs = Array.from({ length: 200 }, (_, n) => ({ n, millis: 20 }));
    await s.app().job('nap', {}).enqueueMany(jobs);
    for (const mark of [25, 70, 130]) {
      const worker = s.spawn({ store: address() });
      await until(() => s.lines('started').length >= mark);
      await worker.kill();
    }
    s.spawn({ store: address() });
    await until(() => distinct(s.lines('done'), 'done') === 200);
    expect(s.lines('started').filter(({ attempt }) => attempt !== 1)).toEqual([]);
  });

  scenario('a job that kills its process fails, and none beside it does', async (s, expect) => {
    const app = s.app();
    const naps = Array.from({ length: 20 }, (_, n) => ({ n, millis: 30 }));
    const nap = app.job('nap', {});
    await nap.enqueueMany(naps.slice(0, 5));
    await app.enqueue('killer');
    await nap.enqueueMany(naps.slice(5));
    let worker;
    await until(
      async () => {
        if (!worker || worker.child.signalCode) worker = s.spawn({ store: address() });
        return distinct(s.lines('done'), 'done') === 20 && (await app.failed.count()) > 0;
      },
      'the killer fails',
      140_000,
    );
    expect((await app.failed.list()).jobs).toMatchObject([
      { name: 'killer', error: { name: 'WorkerCrashError' } },
    ]);
    // Twice among others, and twice alone.
    expect(s.lines('killer').length).toBeLessThanOrEqual(4);
    expect(s.lines('killer').length).toBeGreaterThanOrEqual(2);
  });
}
