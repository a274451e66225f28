import { describe } from 'vitest';
import { hasRabbitmq } from '../support/servers/rabbitmq.js';
import { sharedServer } from '../support/servers/shared.js';
import { eachStore, testOn } from '../support/stores.js';
import { gate, until } from '../support/wait.js';
import { clientOf, range, thrower } from './client.js';

async function allPages(view, params) {
  const jobs = [];
  let cursor;
  do {
    const page = await view('jobs', cursor ? { ...params, cursor } : params);
    jobs.push(...page.jobs);
    cursor = page.cursor;
  } while (cursor);
  return jobs;
}

eachStore(({ test }) => {
  test.concurrent('groups failures, and acts on one group alone', async ({ app, work, expect }) => {
    const { view, act } = clientOf(app);
    const job = app.job('a', { perform: (n) => thrower(n % 3 ? 'Common' : 'Rare')() });
    await job.enqueueMany(range(270));
    await app.job('b', { perform: thrower('Rare') }).enqueue();
    await work({ untilEmpty: true, concurrency: 100 }).running;
    const groups = async () => {
      const whole = await until(() => view('failures').then((seen) => seen.complete && seen));
      return whole.groups.map(({ name, error, count }) => `${name} ${error} ${count}`);
    };
    expect(await groups()).toEqual(['a Common 180', 'a Rare 90', 'b Rare 1']);
    expect(await act('retry', { name: 'a', error: 'Rare' })).toBe(90);
    expect(await groups()).toEqual(['a Common 180', 'b Rare 1']);
    expect(await view('summary')).toMatchObject({ failed: 181, queues: [{ waiting: 90 }] });
    expect(await act('remove', { list: 'failed', all: '1' })).toBe(181);
    expect(await groups()).toEqual([]);
    const { completed, failed } = await view('history', { span: 'day' });
    expect([completed.length, failed.reduce((sum, count) => sum + count)]).toEqual([96, 271]);
  });

  test.concurrent('pages retries apart from other delayed jobs', async ({ app, work, expect }) => {
    const { view, act } = clientOf(app);
    const job = app.job('a', { perform: thrower('Oops'), retry: { delay: '1h' } });
    await job.enqueueMany(range(245), { delay: '30m' });
    const tickets = await job.enqueueMany(range(20));
    await work({ untilEmpty: true }).running;
    const retries = await allPages(view, { list: 'retries', limit: 3 });
    expect(retries.map(({ id }) => id).sort()).toEqual(tickets.map(({ id }) => id).sort());
    expect(retries[0]).toMatchObject({ attempt: 2, error: { name: 'Oops' } });
    expect(await allPages(view, { list: 'delayed', limit: 100 })).toHaveLength(265);
    expect(await act('remove', { list: 'retries', all: '1' })).toBe(20);
    expect(await app.delayed.count()).toBe(245);
  });

  test.concurrent('shows workers and locks, and gives orders', async ({ app, work, expect }) => {
    const { view, act } = clientOf(app);
    const { opened, open } = gate();
    const job = app.job('a', { perform: () => opened, exclusive: true, queue: 'mail.eu' });
    const [first, second] = await job.enqueueMany(['same', 'same']);
    const untracked = await app.job('b', { keep: 0 }).enqueue(7, { queue: 'other' });
    const worker = work({ queues: ['mail.*'] });
    await until(async () => (await view('workers'))[0].busy === 1);
    expect((await view('summary')).queues.map(({ workers }) => workers)).toEqual([1, 0]);
    expect(await view('locks')).toMatchObject([
      { args: { text: '"same"' }, holders: [{ id: first.id, running: true }], next: [second.id] },
    ]);
    const seen = await view('job', { id: untracked.id, state: 'waiting', queue: 'other' });
    expect(seen).toMatchObject({ name: 'b', tracked: false, args: { text: '7' } });
    await act('order', { worker: worker.id, action: 'pause' });
    await until(async () => (await view('summary')).queues[0].workers === 0);
    open();
    await act('order', { worker: worker.id, action: 'stop' });
    await worker.running;
    expect(await act('order', { worker: worker.id, action: 'stop' })).toMatchObject({
      status: 404,
    });
  });
});

const test = testOn('memory');

test('never sends encrypted arguments or results, though it has the keys', async ({
  newApp,
  work,
  expect,
}) => {
  const app = newApp({ encryption: { current: 'k', keys: { k: 'ab'.repeat(32) } } });
  const { view } = clientOf(app);
  const { id } = await app.job('a', { perform: () => 'secret' }).enqueue('secret');
  await work({ untilEmpty: true }, app).running;
  const answers = [await view('job', { id }), await view('jobs', { list: 'completed' })];
  expect(answers[0]).toMatchObject({ args: { sealed: true }, result: { sealed: true } });
  expect(JSON.stringify(answers)).not.toMatch(/secret|v1:k/);
});

test('cuts large values, and says how much is left out', async ({ app, expect }) => {
  const { view } = clientOf(app);
  const { id } = await app.enqueue('a', 'x'.repeat(1_000_000));
  expect(JSON.stringify(await view('jobs', { list: 'waiting' })).length).toBeLessThan(1000);
  const { text, omitted } = (await view('job', { id })).args;
  expect([text.length, omitted]).toEqual([100_000, 900_004]);
});

test('answers with a part while it counts a long failed list', async ({
  newApp,
  place,
  work,
  expect,
}) => {
  const { opened, open } = gate();
  // Everything after the first page waits for the test.
  const connect = async (context) => {
    const connection = await place.store.connect(context);
    const { inspection } = connection;
    const list = inspection.list.bind(inspection);
    inspection.list = async (...call) => {
      if (call[2].cursor) await opened;
      return list(...call);
    };
    return connection;
  };
  const app = newApp({ store: { label: 'slow', connect } });
  await app.job('a', { perform: thrower('Oops') }).enqueueMany(range(300));
  await work({ untilEmpty: true }, app).running;
  const { view } = clientOf(app);
  expect(await view('failures')).toMatchObject({ complete: false, groups: [{ count: 250 }] });
  open();
  await expect.poll(() => view('failures')).toMatchObject({ complete: true, counted: 300 });
});

describe.runIf((process.env.TEST_STORES?.includes('rabbitmq') ?? true) && hasRabbitmq())(
  'a broker alone',
  () => {
    test('shows what it has, and says what it lacks', async ({ newApp, expect }) => {
      const app = newApp({ store: (await sharedServer('rabbitmq')).url });
      const { view, act } = clientOf(app);
      const { id } = await app.job('a', { perform: thrower('Oops') }).enqueue();
      await app.worker({ queues: ['default'], maxJobs: 1 }).run();
      await expect.poll(() => view('summary')).toMatchObject({ hasState: false, failed: 1 });
      await expect.poll(() => view('failures')).toMatchObject({ groups: [{ error: 'Oops' }] });
      await expect.poll(() => view('job', { id })).toMatchObject({ state: 'failed' });
      for (const name of ['history', 'workers', 'locks', 'schedules', 'jobs']) {
        const message = expect.stringContaining('`state` store');
        expect(await view(name, { list: 'waiting' })).toEqual({ status: 501, message });
      }
      expect(await act('retry', { id })).toBe(1);
    });
  },
);
