import { describe, expect } from 'vitest';
import { z } from 'zod';
import { BackshiftError, createApp } from '../../src/index.js';
import { testOn } from '../support/stores.js';

const test = testOn('memory');

test('a schema checks at enqueue, and perform gets its output', async ({ app, work }) => {
  const job = app.job('report', {
    args: z.object({ year: z.string().transform(Number), rows: z.array(z.number()).default([]) }),
    perform: (args) => args,
  });
  const ticket = await job.enqueue({ year: '2026' });
  expect((await app.queue('default').list()).jobs[0].args).toEqual({ year: '2026' });
  await expect(
    job.enqueueMany([{ year: '1' }, { year: '2', rows: [1, 'x'] }]),
  ).rejects.toMatchObject({
    code: 'INVALID_ARGS',
    path: 'args.rows[1]',
    message: expect.stringContaining('index 1'),
  });
  expect(await app.queue('default').size()).toBe(1);
  work();
  expect(await ticket.result()).toEqual({ year: 2026, rows: [] });
});

test('an asynchronous schema is waited for', async ({ app, work }) => {
  const args = z.string().refine(async (word) => word !== 'bad');
  const job = app.job('word', { args, perform: (word) => word.length });
  await expect(job.enqueue('bad')).rejects.toMatchObject({ code: 'INVALID_ARGS' });
  work();
  expect(await (await job.enqueue('good')).result()).toBe(4);
});

test('arguments that skipped the schema fail without a retry', async ({ app, newApp, work }) => {
  app.job('typed', { args: z.number(), perform: () => 'ran', retry: 5 });
  const ticket = await newApp().enqueue('typed', 'seven');
  work();
  await expect(ticket.result()).rejects.toThrow(/do not fit its schema/);
  expect((await ticket.status()).attempt).toBe(1);
});

test('what cannot be stored is refused with its path', async ({ newApp }) => {
  const app = newApp({ limits: { payload: 100 } });
  const refused = (...call) => app.enqueue(...call).catch(({ code, path }) => `${code} ${path}`);
  expect(await refused('x', { list: [{ run() {} }] })).toBe('UNSTORABLE_VALUE args.list[0].run');
  expect(await refused('x', 'y'.repeat(200))).toMatch(/^LIMIT_EXCEEDED/);
  expect(await refused('x'.repeat(256))).toMatch(/^LIMIT_EXCEEDED/);
  expect((await app.stats()).waiting).toBe(0);
});

test('a result that cannot be stored fails the job once', async ({ app, work }) => {
  const job = app.job('odd', { perform: () => ({ callback() {} }), retry: 3 });
  work();
  const ticket = await job.enqueue();
  await expect(ticket.result()).rejects.toThrow(/result\.callback/);
  expect((await ticket.status()).attempt).toBe(1);
});

test('values and mapped classes come back as themselves', async ({ newApp, work }) => {
  class Money {
    constructor(cents) {
      this.cents = cents;
    }
  }
  const is = (value) => value instanceof Money;
  const mapper = { type: 'Money', is, toJSON: (m) => m.cents, fromJSON: (c) => new Money(c) };
  const app = newApp({ mappers: [mapper] });
  const echo = app.job('echo', { perform: (args) => args });
  const spread = app.job('spread', { perform: (args) => args, positional: true });
  work({}, app);
  for (const value of [undefined, null, [], [1], [1, 2], new Map([[1n, new Money(5)]])]) {
    expect(await (await echo.enqueue(value)).result()).toStrictEqual(value);
  }
  expect(await (await spread.enqueue([7])).result()).toEqual([7]);
  await expect(spread.enqueue(7)).rejects.toThrow(/must be an array/);
});

test('a class gets a new instance for each attempt, between setUp and tearDown', async ({
  newApp,
  work,
}) => {
  const steps = [];
  class Import {
    static options = { queue: 'imports', retry: true };
    calls = 0;
    constructor(database) {
      this.database = database;
    }
    setUp = () => steps.push('setUp');
    tearDown = () => steps.push('tearDown');
    perform(_, job) {
      steps.push(`perform ${++this.calls} on ${this.database} in ${job.queue}`);
      if (job.attempt === 1) throw new Error('once');
    }
  }
  const app = newApp({ instantiate: (Class) => new Class('db') });
  work({}, app);
  await (await app.job('import', Import).enqueue()).result();
  const attempt = ['setUp', 'perform 1 on db in imports', 'tearDown'];
  expect(steps).toEqual([...attempt, ...attempt]);
});

test("a tearDown that throws does not hide the job's error", async ({ app, work, logs }) => {
  const fail = (message) => () => Promise.reject(new Error(message));
  const job = app.job('messy', { perform: fail('first'), tearDown: fail('second') });
  work();
  await expect((await job.enqueue()).result()).rejects.toThrow(/first/);
  expect(logs.map(({ message }) => message)).toContain('second');
});

test.for([[undefined], ['text'], [{ code: 7 }], [Object.create(null)]])(
  'throwing %o fails the job and nothing else',
  async ([thrown], { app, work }) => {
    const job = app.job('thrower', { perform: () => Promise.reject(thrown) });
    work();
    await expect((await job.enqueue()).result()).rejects.toMatchObject({ code: 'JOB_FAILED' });
  },
);

test("the app's defaults apply unless the job says otherwise", async ({ newApp }) => {
  const app = newApp({ defaults: { queue: 'usual' } });
  await app.job('plain').enqueue();
  await app.enqueue('undefined here');
  await app.job('own', { queue: 'special' }).enqueue();
  const { queues } = await app.stats();
  expect(queues).toMatchObject({ usual: { waiting: 2 }, special: { waiting: 1 } });
});

test('result gives up on a timeout or a signal, and the job goes on', async ({ app }) => {
  const ticket = await app.enqueue('nobody');
  await expect(ticket.result({ timeout: 10 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  const signal = AbortSignal.timeout(10);
  await expect(ticket.result({ signal })).rejects.toMatchObject({ name: 'TimeoutError' });
  expect((await ticket.status()).state).toBe('waiting');
  expect(await app.ticket('unknown').status()).toBeUndefined();
});

test('close finishes pending writes, and ends waits', async ({ app, newApp }) => {
  const waiting = (await app.enqueue('a')).result().catch((error) => error.code);
  const pending = app.enqueue('b');
  await app.close();
  expect(
    (
      await newApp()
        .ticket((await pending).id)
        .status()
    ).state,
  ).toBe('waiting');
  expect(await waiting).toBe('STORE_CLOSED');
  await expect(app.enqueue('c')).rejects.toMatchObject({ code: 'STORE_CLOSED' });
});

describe('a mistake is refused where it is made', () => {
  test.for([
    [() => createApp({ stor: 'memory:' }), /Did you mean 'store'/],
    [() => createApp({ store: 'reddis://user:hunter2@host' }), /Did you mean 'redis'/],
    [() => createApp({ store: 'memory:', resque: 'ruby' }), /needs the Redis/],
    [() => createApp({ store: 'memory:', state: 'memory:' }), /beside a broker/],
    [(app) => app.job('a', { retries: 3 }), /Job a: Unknown option "retries".*'retry'/],
    [(app) => app.job('a', () => {}), /\{ perform/],
    [(app) => app.job('a', { priority: 101 }), /from -100 to 100/],
    [(app) => app.job('a', { timeout: '5 minutes' }), /timeout must be/],
    [(app) => app.job('a', { args: {} }), /Standard Schema/],
    [(app) => app.job('a', { cache: '1m', keep: 0 }), /Raise `keep`/],
    [(app) => app.job('a', { exclusive: { limit: 2 } }), /needs a key/],
    [(app) => app.job('a') && app.job('a'), /defined twice/],
    [(app) => app.job(''), /not empty/],
    [(app) => app.enqueue('a', 1, { dealy: 5 }), /Did you mean 'delay'/],
    [(app) => app.enqueue('a', 1, { delay: 5, at: new Date() }), /Leave one out/],
    [(app) => app.enqueue('a', 1, { tx: {} }), /needs a SQL store/],
    [(app) => app.job('a').enqueueMany([1, 2], { id: 'x' }), /several jobs/],
    [(app) => app.worker({ concurency: 5 }), /Did you mean 'concurrency'/],
    [(app) => app.worker({ isolate: true }).run(), /`module`/],
    [(app) => app.events.on('complete', () => {}), /Did you mean 'completed'/],
  ])('$1', async ([mistake, advice], { app }) => {
    const error = await (async () => mistake(app))().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(BackshiftError);
    expect(error.message).toMatch(advice);
    expect(error.message).not.toContain('hunter2');
  });
});
