import { rmSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { folderTransport } from '../../examples/transport.mjs';
import { transport } from '../../src/index.js';
import { memory } from '../../src/store/memory/index.js';
import { scratchFolder } from '../support/servers/server.js';
import { until } from '../support/wait.js';
import { brokerScenarios, stage, withMemoryState } from './broker/scenarios.js';
import { conforms } from './conforms.js';

const folder = scratchFolder('transport');
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const example = () => transport(folderTransport(folder));

describe('the example transport', () => {
  conforms(example);
  brokerScenarios(example, () => folder);
});

describe('the least transport, with a state store', () => {
  conforms(() => withMemoryState(transport(bare())));
});

/** The least that a transport can be: no delays, priorities or size. */
function bare() {
  const queues = new Map();
  const list = (queue) => queues.get(queue) ?? queues.set(queue, []).get(queue);
  return {
    list,
    push: (queue, messages) => void list(queue).push(...messages.map(({ body }) => ({ body }))),
    pop: (queue, max) => list(queue).splice(0, max),
    ack() {},
    nack: (queue, deliveries) => void list(queue).unshift(...deliveries),
  };
}

describe('a transport', () => {
  it('is refused if it lacks a method', () => {
    expect(() => transport({ ...bare(), nack: undefined })).toThrow(/nack must be a function/);
    expect(() => transport(undefined)).toThrow(/push must be a function/);
  });

  it('may ignore delays: no job runs early, and others get past it', async (context) => {
    const own = bare();
    const s = stage(context, () => transport(own));
    const app = s.app();
    const ran = [];
    const job = app.job('job', { perform: (name) => void ran.push([name, Date.now()]) });
    const before = Date.now();
    await job.enqueue('far', { delay: '1h' });
    await job.enqueue('soon', { delay: 200 });
    await job.enqueue('now');
    s.work(app, { concurrency: 1 });
    await until(() => ran.length === 2);
    expect(ran.map(([name]) => name).sort()).toEqual(['now', 'soon']);
    expect(Object.fromEntries(ran).soon).toBeGreaterThanOrEqual(before + 200);
  });

  it('that throws or hangs gives a store error', async (context) => {
    const s = stage(context, () => transport({ ...bare(), push: () => new Promise(() => {}) }));
    await expect(s.app({ storeTimeout: 50 }).enqueue('job')).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
    });
    const store = transport({ ...bare(), push: () => Promise.reject(new Error('no route')) });
    await expect(s.app({ store }).enqueue('job')).rejects.toThrow(/push failed: no route/);
  });

  it('keeps a message until the next one is pushed, however often that fails', async (context) => {
    const own = bare();
    const calls = [];
    const store = transport({
      ...own,
      push(queue, messages) {
        if (queue.endsWith('.failed') && calls.push('push') < 3) throw new Error('busy');
        own.push(queue, messages);
      },
      ack: (queue) => void (queue.includes('.jobs.') && calls.push('ack')),
    });
    const s = stage(context, () => store);
    const app = s.app();
    await app.job('job', { perform: () => Promise.reject(new Error('no')) }).enqueue();
    s.work(app);
    await expect.poll(() => calls).toEqual(['push', 'push', 'push', 'ack']);
    expect(await app.failed.count()).toBe(1);
  });

  it('has unreadable messages put in the failed list whole', async (context) => {
    const own = bare();
    const s = stage(context, () => transport(own));
    const app = s.app();
    const bodies = ['', '{"v":1,', 'null', '{"v":1,"id":5}', '{"v":2,"id":"from the future"}'];
    const queue = own.list(`${s.namespace}.jobs.default`);
    queue.push(...bodies.map((body) => ({ body })));
    const worker = s.work(app, { concurrency: 1 });
    await until(async () => (await app.failed.count()) === bodies.length);
    await worker.stop();
    expect((await app.failed.list()).jobs[0].error.message).toMatch(/newer Backshift/);
    await app.failed.retryAll();
    expect(queue.map(({ body }) => body)).toEqual(bodies);
  });

  it('with a state store runs each job once, with its message lost or doubled', async (context) => {
    const own = bare();
    const s = stage(context, () => transport(own));
    const app = s.app({ state: memory() });
    const ran = [];
    const job = app.job('job', { perform: (name) => ran.push(name) });
    const queue = own.list(`${s.namespace}.jobs.default`);
    const lost = await job.enqueue('lost');
    expect(JSON.parse(queue.pop().body)).toMatchObject({ id: lost.id, args: '["lost"]' });
    const worker = s.work(app);
    await lost.result();
    await worker.stop();
    const doubled = await job.enqueue('doubled');
    queue.push({ ...queue[0] });
    await s.work(app, { untilEmpty: true }).running;
    expect([await doubled.result(), ran, queue]).toEqual([2, ['lost', 'doubled'], []]);
  });

  it('with a state store takes over what was enqueued without one', async (context) => {
    const own = bare();
    const s = stage(context, () => transport(own));
    await s.app().enqueue('job', 'old');
    own.list(`${s.namespace}.jobs.default`).push({ body: 'not JSON' });
    const app = s.app({ state: memory() });
    const ran = [];
    app.job('job', { perform: (name) => void ran.push(name) });
    await s.work(app, { untilEmpty: true, unknownJobs: 0 }).running;
    expect(ran).toEqual(['old']);
    expect((await app.failed.list()).jobs).toMatchObject([{ args: 'not JSON' }]);
  });
});
