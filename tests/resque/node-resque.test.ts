import { Queue, Scheduler, Worker } from 'node-resque';
import { describe } from 'vitest';
import { resque } from '../../src/resque/index.js';
import { hasRedis, redisClient } from '../support/servers/redis.js';
import { gate, until } from '../support/wait.js';
import { besideResque, record } from './harness.js';

describe.runIf(hasRedis()).concurrent('beside the real node-resque', () => {
  const test = besideResque().extend({
    theirs: ({ port, namespace, own }, use) =>
      use(async (Kind, options = {}, jobs = {}) => {
        const connection = { redis: await own(redisClient(port)), namespace };
        const part = new Kind({ connection, timeout: 20, ...options }, jobs);
        await part.connect();
        await own({ stop: () => part.end() });
        void part.start?.();
        return part;
      }),
  });

  test('we run what its producer enqueues, and it retries our failure', async ({
    expect,
    theirs,
    appFor,
    work,
  }) => {
    const queue = await theirs(Queue);
    const app = appFor('node');
    const seen = record(app, ['Echo']);
    let runs = 0;
    app.job('Flaky', { perform: () => ++runs > 1 || Promise.reject(new Error('a/b "é"\n\u007f')) });
    await queue.enqueue('default', 'Echo', [{ a: 1 }]);
    await queue.enqueue('default', 'Flaky', [{ path: 'a/b' }]);
    await queue.enqueueIn(1000, 'default', 'Echo', [1, 2]);
    work(app);
    await expect.poll(() => seen).toEqual([{ a: 1 }, [1, 2]]);
    expect((await queue.timestamps()).length).toBe(0);

    const failure = await until(async () => (await queue.failed(0, -1))[0]);
    await queue.retryAndRemoveFailed(failure);
    await expect.poll(() => runs).toBe(2);
    expect(await app.failed.count()).toBe(0);
  });

  test('its worker runs what we enqueue, and its removal finds it', async ({
    expect,
    theirs,
    appFor,
  }) => {
    const app = appFor('node');
    const [node, queue] = [resque(app), await theirs(Queue)];
    const args = [{ text: 'é/<' }, 1e-7, 1e21];
    await node.enqueue('default', 'Echo', ...args);
    await node.enqueueIn('1h', 'default', 'Echo', ...args);
    expect(await queue.del('default', 'Echo', args)).toBe(1);
    expect(await queue.delDelayed('default', 'Echo', args)).toHaveLength(1);

    await node.enqueue('default', 'Echo', ...args);
    await app.enqueue('Echo', { typed: true });
    await node.enqueue('default', 'Boom');
    await node.enqueueIn(1, 'default', 'Echo', 'later');
    const seen = [];
    const Echo = { perform: async (...given) => void seen.push(given) };
    const Boom = { perform: () => Promise.reject(new RangeError('no')) };
    await theirs(Worker, { queues: ['default'] }, { Echo, Boom });
    await theirs(Scheduler);
    await expect.poll(() => seen).toEqual([args, [{ typed: true }], ['later']]);
    expect((await app.failed.list()).jobs).toMatchObject([{ error: { name: 'RangeError' } }]);
    expect(await app.workers()).toMatchObject([{ pid: process.pid, foreign: true }]);
  });

  test('its scheduler and ours promote each job once', async ({ expect, theirs, appFor, work }) => {
    const queue = await theirs(Queue);
    const numbers = Array.from({ length: 1500 }, (_, number) => number);
    const at = Date.now() + 1000;
    await Promise.all(numbers.map((number) => queue.enqueueAt(at, 'default', 'Echo', [number])));
    const app = appFor('node');
    const seen = record(app, ['Echo']);
    const scheduler = await theirs(Scheduler);
    await new Promise((resolve) => scheduler.once('transferredJob', resolve));
    work(app, { concurrency: 100 });
    await until(async () => seen.length >= numbers.length && (await app.stats()).waiting === 0);
    expect(seen.sort((one, other) => one - other)).toEqual(numbers);
  });

  test('it sees our busy worker, and leaves it alone', async ({ expect, theirs, appFor, work }) => {
    const app = appFor('node');
    const { opened, open } = gate();
    const ticket = await app.job('Slow', { perform: () => opened }).enqueue();
    work(app, { lease: '1500ms' });
    const queue = await theirs(Queue);
    const scheduler = await theirs(Scheduler, { stuckWorkerTimeout: 1 });
    const busy = async () => Object.values(await queue.allWorkingOn());
    await expect.poll(busy).toMatchObject([{ queue: 'default', payload: { class: 'Slow' } }]);

    const { startedAt } = await ticket.status();
    await until(async () => Date.parse((await busy())[0].run_at) > startedAt.getTime() + 1500);
    // The job's age at the moment of their comparison, however long their reads take.
    const age = { valueOf: () => Date.now() - startedAt.getTime() };
    expect(await queue.cleanOldWorkers(age)).toEqual({});
    expect(scheduler.leader).toBe(true);
    expect(Object.keys(await queue.workers())).toHaveLength(1);
    open('done');
    expect(await ticket.result()).toBe('done');
    expect(await queue.failedCount()).toBe(0);
  });
});
