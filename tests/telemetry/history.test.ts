import { expect } from 'vitest';
import { runtimeOf } from '../../src/app/runtime.js';
import { extend, readChronicle } from '../../src/worker/history/chronicle.js';
import { emptyTally, observe, rowOf } from '../../src/worker/history/tally.js';
import { range } from '../dashboard/client.js';
import { testOn } from '../support/stores.js';

const test = testOn('sqlite');
const stored = async (app) => (await runtimeOf(app).values.get(['history']))[0];
const completed = async (app) =>
  readChronicle(await stored(app)).totals.queues.get('default')?.completed;

test('adds up workers that save at the same time, while they run', async ({
  app,
  newApp,
  work,
}) => {
  for (const one of range(4).map(() => newApp())) {
    one.job('a', { perform() {} });
    work({ concurrency: 5 }, one);
  }
  await app.job('a').enqueueMany(range(400));
  await expect.poll(() => completed(app)).toBe(400);
});

test('replaces a damaged history, and leaves a newer one alone', async ({ app, work }) => {
  const job = app.job('a', { perform() {} });
  const runOver = async (text) => {
    await runtimeOf(app).values.set('history', text, 60_000);
    await job.enqueue();
    await work({ untilEmpty: true }).running;
  };
  await runOver('{"v":1,"queues":7');
  expect(await completed(app)).toBe(1);
  await runOver('{"v":2}');
  expect(await stored(app)).toBe('{"v":2}');
});

test('keeps its size through days and any number of queues, and loses no count', () => {
  let text;
  for (const step of range(600)) {
    const news = emptyTally();
    rowOf(news, `queue ${step}`).completed++;
    text = extend(readChronicle(text), news, step * 300_000);
  }
  const { hour, day, totals } = readChronicle(text);
  expect([hour.length, day.length, totals.queues.size]).toEqual([12, 96, 51]);
  expect(totals.queues.get('*').completed).toBe(550);
});

test('puts a time on a bound into that bucket', () => {
  const { run } = rowOf(emptyTally(), 'default');
  for (const millis of [0, 1, 1.01, 1e9]) observe(run, millis);
  expect([run.counts[0], run.counts[1], run.counts.at(-1)]).toEqual([2, 1, 1]);
});
