import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { testOn } from '../support/stores.js';
import { gate } from '../support/wait.js';

const test = testOn('memory').extend({
  app: ({ newApp }, use) => use(newApp({ store: 'inline:' })),
});
const stateOf = async (ticket) => (await ticket.status()).state;

test('a job has ended, and its listeners have heard, when enqueue resolves', async ({ app }) => {
  const heard = [];
  app.events.on('completed', async ({ result }) => heard.push(await sleep(5, result)));
  const job = app.job('job', {
    isolate: true,
    async perform(n, { progress }) {
      await progress(50);
      return sleep(10, n * 2);
    },
  });
  expect(await (await job.enqueue(2)).status()).toMatchObject({ result: 4, progress: 50 });
  await job.enqueueMany([3, 4]);
  expect(heard.sort()).toEqual([4, 6, 8]);
});

test('an untracked job too', async ({ app }) => {
  const ran = [];
  await app.job('job', { keep: 0, perform: async (n) => ran.push(await sleep(10, n)) }).enqueue(1);
  expect(ran).toEqual([1]);
});

test('a failure goes to the ticket and the failed list, after its retries', async ({ app }) => {
  const job = app.job('job', { retry: true, perform: () => Promise.reject(new Error('no')) });
  expect(await (await job.enqueue()).status()).toMatchObject({ state: 'failed', attempt: 2 });
  await expect((await app.enqueue('misspelt')).result()).rejects.toThrow(/No handler/);
  expect(await app.failed.count()).toBe(2);
});

test('delays and delayed retries are honoured, and do not hold enqueue', async ({ app }) => {
  const job = app.job('job', {
    retry: { delay: 100 },
    perform: (_, { attempt }) => (attempt === 1 ? Promise.reject(new Error('no')) : Date.now()),
  });
  expect(await stateOf(await job.enqueue(0, { delay: '400d' }))).toBe('delayed');
  const began = Date.now();
  const ranAt = await (await job.enqueue(0, { delay: 100 })).result();
  expect(ranAt - began).toBeGreaterThanOrEqual(200);
});

test('jobs enqueue jobs and wait for them, to any depth', async ({ app }) => {
  const sum = app.job('sum', {
    perform: async (n) => (n === 0 ? 0 : n + (await (await sum.enqueue(n - 1)).result())),
  });
  expect((await (await sum.enqueue(50)).status()).result).toBe(1275);
});

test('a job that enqueues under its own key or lock does not wait for itself', async ({ app }) => {
  const unique = app.job('unique', {
    unique: true,
    perform: async () => (await unique.enqueue()).duplicate,
  });
  expect(await (await unique.enqueue()).result()).toBe(true);
  const locked = app.job('locked', {
    exclusive: { key: 'one' },
    perform: async (first) => (first ? (await locked.enqueue(false)).id : 'second'),
  });
  expect(await app.ticket(await (await locked.enqueue(true)).result()).result()).toBe('second');
});

test('callers that share a key or a lock all see their job ended', async ({ app }) => {
  for (const options of [{ unique: true }, { exclusive: true }]) {
    const job = app.job(Object.keys(options)[0], { ...options, perform: () => sleep(20) });
    const states = await Promise.all([1, 2, 3].map(async () => stateOf(await job.enqueue())));
    expect(states).toEqual(['completed', 'completed', 'completed']);
  }
});

test('a slow job holds up no other caller, and close waits for it', async ({ app }) => {
  const { opened, open } = gate();
  const ran = [];
  const job = app.job('job', { perform: async (slow) => ran.push(slow ? await opened : 'quick') });
  void job.enqueue(true);
  await job.enqueue(false);
  const closing = app.close();
  open('slow');
  await closing;
  expect(ran).toEqual(['quick', 'slow']);
});

test('the process lives for a delayed job, and then exits by itself', async ({ start }) => {
  const program = start(new URL('./inline-program.mjs', import.meta.url));
  expect(await program.exited).toBe(0);
  expect(program.stdout.trim().split('\n').sort()).toEqual(['later', 'now']);
});
