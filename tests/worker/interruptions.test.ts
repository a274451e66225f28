import { setImmediate as turn } from 'node:timers/promises';
import { expect } from 'vitest';
import { createApp, StoreError } from '../../src/index.js';
import { testOn } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const test = testOn('memory');

test('perform does not begin after a cancel during setUp', async ({ app, work }) => {
  const [settingUp, proceed, tornDown] = [gate(), gate(), gate()];
  let performed = false;
  const job = app.job('slow start', {
    perform() {
      performed = true;
    },
    setUp: () => settingUp.open() ?? proceed.opened,
    tearDown: tornDown.open,
  });
  const ticket = await job.enqueue();
  work();
  await settingUp.opened;
  await ticket.cancel();
  await expect(ticket.result()).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
  proceed.open();
  await tornDown.opened;
  expect(performed).toBe(false);
});

test('an exclusive job that finishes while a stop waits for it is not run again', async ({
  app,
  work,
}) => {
  const [started, finish] = [gate(), gate()];
  // A query builder's thenable, which is no Promise.
  // biome-ignore lint/suspicious/noThenProperty: that is the point
  const perform = () => started.open() ?? { then: (resolve) => finish.opened.then(resolve) };
  const ticket = await app.job('one', { perform, exclusive: true }).enqueue();
  const witness = await app.job('plain', { perform: () => new Promise(() => {}) }).enqueue();
  const worker = work();
  await started.opened;
  const stopped = worker.stop({ grace: 0 });
  await until(async () => (await witness.status()).state === 'waiting');
  expect((await ticket.status()).state).toBe('running');
  finish.open('done');
  await stopped;
  expect(await ticket.status()).toMatchObject({ state: 'completed', result: 'done' });
});

test.for(['workerStart', 'completed', 'workerStop'])(
  'a %s listener may stop and close',
  async (name, { app }) => {
    await app.job('nothing', { perform() {} }).enqueue();
    const worker = app.worker({ lease: '1h', untilEmpty: name === 'workerStop' });
    app.events.on(name, () => Promise.all([worker.stop(), app.close()]));
    await worker.run();
    await app.close();
    await expect(app.stats()).rejects.toMatchObject({ code: 'STORE_CLOSED' });
  },
);

test('a result that the store refuses fails its job alone', async ({ place, newApp, work }) => {
  const connect = async (context) => {
    const store = await place.store.connect(context);
    const exchange = (request) =>
      JSON.stringify(request).length > 1_000_000
        ? Promise.reject(new StoreError('STORE_FULL', 'Too large.'))
        : store.jobs.exchange(request);
    return { ...store, jobs: { ...store.jobs, exchange } };
  };
  const app = newApp({ store: { label: 'picky', connect } });
  const job = app.job('text', { perform: (length) => 'x'.repeat(length) });
  const tickets = await job.enqueueMany([1, 2_000_000, 600_000, 600_000, 1]);
  work({}, app);
  const outcomes = await Promise.allSettled(tickets.map((ticket) => ticket.result()));
  expect(outcomes.map(({ value }) => value?.length)).toEqual([1, undefined, 600_000, 600_000, 1]);
  expect(outcomes[1].reason.cause.code).toBe('STORE_FULL');
});

test('what would lose data or show a secret is refused', async ({ app }) => {
  class Paid {
    #id = 7;
    get id() {
      return this.#id;
    }
  }
  await app.enqueue('a');
  await expect(app.queue('default').remove({ queue: 'other' })).rejects.toThrow(/Leave `queue`/);
  await expect(app.events.defer(new Paid())).rejects.toThrow(/no mapper/);
  expect(() => createApp('redis://:hunter2@host')).toThrow('"redis://***@host"');
  expect((await app.stats()).waiting).toBe(1);
});

test('outcomes that need several trips do not pile up behind new claims', async ({
  place,
  newApp,
}) => {
  let [held, most] = [0, 0];
  const connect = async (context) => {
    const store = await place.store.connect(context);
    async function exchange(request) {
      const reply = await store.jobs.exchange(request);
      held += reply.claims.length - request.outcomes.length;
      most = Math.max(most, held);
      return reply;
    }
    return { ...store, jobs: { ...store.jobs, exchange } };
  };
  const app = newApp({ store: { label: 'watched', connect } });
  await app.job('wordy', { perform: () => 'x'.repeat(100_000) }).enqueueMany(Array(100).fill(0));
  await app.worker({ concurrency: 20, untilEmpty: true }).run();
  expect(await app.stats()).toMatchObject({ processed: 100 });
  expect(most).toBe(20);
});

test('a resting worker hands back a claim that was on its way', async ({ place, newApp, work }) => {
  const retried = gate();
  const outcomes = [];
  let exchanges = 0;
  // The second claim reaches the store only after the other lane has put the retry there.
  const connect = async (context) => {
    const store = await place.store.connect(context);
    async function exchange(request) {
      if (++exchanges === 2) await retried.opened;
      const reply = await store.jobs.exchange(request);
      outcomes.push(...request.outcomes.map(({ kind }) => kind));
      if (outcomes.includes('retry')) retried.open();
      return reply;
    }
    const capabilities = { ...store.capabilities, lanes: 2 };
    return { ...store, capabilities, jobs: { ...store.jobs, exchange } };
  };
  const app = newApp({ store: { label: 'two lanes', connect } });
  const job = app.job('once', {
    perform: (n, { attempt }) =>
      n === 0 && attempt === 1
        ? turn()
            .then(turn)
            .then(() => null.boom)
        : new Promise(() => {}),
    retry: { delay: 0, rest: '1h' },
  });
  // They fill one lane's share, so the other lane asks for more.
  await job.enqueueMany(Array.from({ length: 10 }, (_, n) => n));
  work({ concurrency: 20 }, app);
  await expect.poll(() => outcomes).toEqual(['retry', 'release']);
});
