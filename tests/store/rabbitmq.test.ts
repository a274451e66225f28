import { connect } from 'amqplib';
import { beforeAll, describe, it } from 'vitest';
import { memory } from '../../src/store/memory/index.js';
import { rabbitmq } from '../../src/store/rabbitmq/index.js';
import { stageOf } from '../../src/store/rabbitmq/topology.js';
import { startProxy } from '../support/proxy.js';
import { hasRabbitmq } from '../support/servers/rabbitmq.js';
import { sharedServer } from '../support/servers/shared.js';
import { gate, until } from '../support/wait.js';
import { brokerScenarios, stage, withMemoryState } from './broker/scenarios.js';
import { conforms } from './conforms.js';
import { checkAgainstMemory } from './model/against-memory.js';

it('refuses wrong options and URLs, and prints no password', ({ expect }) => {
  expect(() => rabbitmq('amqp://host', { prefech: 1 })).toThrow(/Did you mean 'prefetch'/);
  expect(() => rabbitmq('amqp://host', { prefetch: 0 })).toThrow(/from 1 to 65535/);
  expect(() => rabbitmq(Promise.resolve())).toThrow(/awaited/);
  expect(() => rabbitmq('amqp://me:se/cret@host')).toThrow(/^(?!.*cret).*percent-encoded/);
  expect(rabbitmq('amqp://me:secret@host/app').label).toBe('amqp://***@host/app');
});

it('cuts a delay into stages that are never too long for the broker', ({ expect }) => {
  const stages = [1, 99, 1000, 90_500, 3_600_000, 3e13].map(stageOf);
  expect(stages).toEqual([10, 90, 1000, 90_000, 3_000_000, 2e9]);
});

describe.runIf(hasRabbitmq())('RabbitMQ', () => {
  let server;
  let admin;
  beforeAll(async () => {
    server = await sharedServer('rabbitmq');
    admin = await connect(server.url);
    return () => admin.close();
  });
  const store = () => rabbitmq(server.url);
  const test = (name, run) =>
    it.concurrent(name, (context) => run(stage(context, store), context.expect, context));

  async function onChannel(work) {
    const channel = await admin.createChannel();
    return work(channel).finally(() => channel.close());
  }
  const depth = (queue) => onChannel(async (c) => (await c.checkQueue(queue)).messageCount);

  describe('alone', () => {
    conforms(store);
    brokerScenarios(store, () => server.url);
  });

  describe('with a state store', () => {
    conforms(() => withMemoryState(store()));

    it('agrees with the memory store', async ({ expect }) => {
      const compared = await checkAgainstMemory(() => withMemoryState(store()), { runs: 8 });
      expect(compared).toBeGreaterThan(50);
    });

    test('has a message for each ready job until a worker takes it', async (s, expect) => {
      const app = s.app({ state: memory() });
      const job = app.job('double', { perform: (n) => n * 2 });
      const tickets = await job.enqueueMany([1, 2, 3]);
      expect(await depth(`${s.namespace}.jobs.default`)).toBe(3);
      await tickets[1].cancel();
      await s.work(app, { untilEmpty: true }).running;
      expect([await tickets[0].result(), await tickets[2].result()]).toEqual([2, 6]);
      expect(await depth(`${s.namespace}.jobs.default`)).toBe(0);
    });
  });

  test('a wrong password, virtual host or port names the cause', async (s, expect) => {
    const enqueue = (url) =>
      s
        .app({ store: url })
        .enqueue('job')
        .catch((error) => error);
    const denied = await enqueue(server.url.replace(':guest@', ':hunter2@'));
    expect(denied).toMatchObject({ code: 'STORE_DENIED' });
    expect(denied.message).toMatch(/user and password/);
    expect(`${denied.stack}${denied.cause}`).not.toContain('hunter2');
    expect((await enqueue(`${server.url}/nowhere`)).message).toMatch(/virtual host/);
    const proxy = await startProxy(server.port);
    proxy.down();
    const down = await enqueue(`amqp://127.0.0.1:${proxy.port}`).finally(() => proxy.stop());
    expect(down.code).toBe('STORE_UNAVAILABLE');
  });

  test("someone else's queue of the same name is refused", async (s, expect) => {
    await onChannel((channel) => channel.assertQueue(`${s.namespace}.jobs.taken`));
    const app = s.app();
    await expect(app.enqueue('job', 1, { queue: 'taken' })).rejects.toMatchObject({
      code: 'STORE_FORMAT',
    });
    await app.enqueue('job', 1);
  });

  test("works on the user's own connection, and leaves it open", async (s, expect) => {
    const app = s.app({ store: rabbitmq(admin) });
    const ran = [];
    await app.job('job', { perform: (n) => void ran.push(n) }).enqueue(1);
    await s.work(app, { untilEmpty: true }).running;
    await app.close();
    expect([ran, await depth(`${s.namespace}.jobs.default`)]).toEqual([[1], 0]);
  });

  test('a deleted queue swallows no acknowledged job', async (s, expect) => {
    const app = s.app();
    const ran = [];
    const job = app.job('job', { perform: (n) => void ran.push(n) });
    const worker = s.work(app);
    await job.enqueue(1);
    await until(() => ran.length === 1);
    worker.pause();
    await onChannel((channel) => channel.deleteQueue(`${s.namespace}.jobs.default`));
    await job.enqueue(2).catch(() => job.enqueue(2));
    worker.resume();
    await expect.poll(() => ran).toEqual([1, 2]);
  });

  test('a busy worker gives up what it has prefetched', async (s, expect) => {
    const app = s.app({ store: rabbitmq(server.url, { prefetch: 10 }) });
    const [ran, over] = [[], gate()];
    const job = app.job('job', { perform: (n) => ran.push(n) === 1 && over.opened });
    await job.enqueueMany([1, 2, 3]);
    s.work(app, { concurrency: 1 });
    await until(() => ran.length === 1);
    s.work(app, { concurrency: 1 });
    await expect.poll(() => ran).toEqual([1, 2, 3]);
    over.open();
  });

  test('apps that retry the failed queue at once retry each job once', async (s, expect) => {
    const app = s.app();
    const job = app.job('job', { perform: () => Promise.reject(new Error('no')) });
    await job.enqueueMany(Array.from({ length: 300 }, (_, n) => n));
    await s.work(app, { untilEmpty: true, concurrency: 100 }).running;
    const counts = await Promise.all([1, 2, 3].map(() => s.app().failed.retryAll()));
    expect(counts.sort()).toEqual([0, 0, 300]);
    expect(await app.queue('default').size()).toBe(300);
  });

  for (const fault of ['reset', 'silence']) {
    test(`work resumes unaided after a ${fault}`, async (s, expect, { onTestFinished }) => {
      const proxy = await startProxy(server.port);
      onTestFinished(() => proxy.stop());
      const app = s.app({ store: `amqp://127.0.0.1:${proxy.port}`, storeTimeout: '2s' });
      const ran = new Set();
      const job = app.job('job', {
        perform(n) {
          if (n === 10 && !ran.has(n)) proxy[fault]();
          ran.add(n);
        },
      });
      const numbers = Array.from({ length: 40 }, (_, n) => n);
      await s.app().job('job', {}).enqueueMany(numbers);
      s.work(app);
      await until(() => ran.size === 40);
      await until(() => job.enqueue(40));
      await expect.poll(() => ran.size).toBe(41);
    });
  }
});
