import { beforeAll, describe, it } from 'vitest';
import { memory } from '../../src/store/memory/index.js';
import { rabbitmq } from '../../src/store/rabbitmq/index.js';
import { hasRabbitmq, startRabbitmq } from '../support/servers/rabbitmq.js';
import { until } from '../support/wait.js';
import { stage } from './broker/scenarios.js';

const TIMEOUT = 6000;

describe.runIf(hasRabbitmq())('a RabbitMQ with a short consumer_timeout', () => {
  let server;
  beforeAll(async () => {
    server = await startRabbitmq({
      settings: [`consumer_timeout = ${TIMEOUT}`],
      advanced: '[{rabbit, [{channel_tick_interval, 200}]}].',
    });
    return () => server.stop();
  });
  const open = (context) => stage(context, () => rabbitmq(server.url));
  const told = () => ({ store: server.url, consumerTimeout: TIMEOUT / 4 });
  const drained = (app) => until(async () => (await app.queue('default').size()) === 0);

  it.concurrent('a longer delay fires once, and a longer job runs once', async (context) => {
    const s = open(context);
    const app = s.app();
    const workers = [s.spawn(told()), s.spawn(told())];
    await app.enqueue('nap', { n: 'long', millis: TIMEOUT * 1.6 });
    await app.enqueue('nap', { n: 'delayed', millis: 0 }, { delay: TIMEOUT * 1.3 });
    await until(() => s.lines('done').length === 2);
    await app.enqueue('nap', { n: 'last', millis: 0 });
    await until(() => s.lines('done').length === 3);
    const started = s.lines('started').map((line) => line.started);
    context.expect(started.sort()).toEqual(['delayed', 'last', 'long']);
    context.expect(workers.map(({ child, stderr }) => [child.exitCode, stderr])).toEqual([
      [null, ''],
      [null, ''],
    ]);
  });

  it.concurrent('a worker that was not told learns it, so a long job does not loop', async (context) => {
    const s = open(context);
    const app = s.app();
    const worker = s.spawn({ store: server.url });
    await app.enqueue('nap', { n: 1, millis: TIMEOUT * 1.6 });
    for (const runs of [1, 2]) await until(() => s.lines('started').length >= runs);
    await until(() => s.lines('done').length === 2);
    await drained(app);
    context.expect(s.lines('started')).toHaveLength(2);
    context.expect(worker.stderr).toMatch(/consumerTimeout: '6s'/);
  });

  it.concurrent('a long job runs again if its worker dies after a renewal', async (context) => {
    const s = open(context);
    const app = s.app();
    const worker = s.spawn(told());
    await app.enqueue('nap', { n: 'long', millis: 600_000 });
    await app.enqueue('nap', { n: 'clock', millis: TIMEOUT * 1.1 });
    await until(() => s.lines('done').length === 1);
    await worker.kill();
    s.spawn(told());
    const runs = () => s.lines('started').filter((line) => line.started === 'long');
    await context.expect.poll(runs).toMatchObject([{ attempt: 1 }, { attempt: 1 }]);
  });

  it.concurrent('with a state store, a long job needs no setting', async (context) => {
    const s = open(context);
    const app = s.app({ state: memory() });
    let runs = 0;
    const job = app.job('long', {
      perform: () => new Promise((resolve) => setTimeout(resolve, TIMEOUT * 1.3, ++runs)),
    });
    s.work(app);
    context.expect([await (await job.enqueue()).result(), runs]).toEqual([1, 1]);
  });

  it('ready, delayed and failed jobs outlive a crash of the broker', async (context) => {
    const { expect } = context;
    const s = open(context);
    const app = s.app({ storeTimeout: '10s' });
    const kept = s.app({ state: memory(), namespace: `${s.namespace}s` });
    const ran = new Set();
    const job = app.job('job', { perform: (name) => void ran.add(name) });
    await app.job('bad', { perform: () => Promise.reject(new Error('no')) }).enqueue();
    const worker = s.work(app);
    await until(async () => (await app.failed.list()).jobs.length > 0);
    const ticket = await kept.job('job', { perform: () => 'kept' }).enqueue();
    await job.enqueue('ready', { queue: 'unserved' });
    await job.enqueue('delayed', { delay: '2s' });

    await server.kill();
    await expect(job.enqueue('refused')).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    await expect(kept.enqueue('job')).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    expect(await kept.queue('default').size()).toBe(1);
    s.work(kept);
    await server.start();

    await job.enqueue('after');
    s.work(app, { queues: ['unserved'] });
    await expect.poll(() => [...ran].sort()).toEqual(['after', 'delayed', 'ready']);
    expect(await ticket.result()).toBe('kept');
    await worker.stop();
    expect((await app.failed.list()).jobs[0].name).toBe('bad');
  });
});
