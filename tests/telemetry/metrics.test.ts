import { describe, expect, onTestFinished } from 'vitest';
import { serveDashboard, serveMetrics } from '../../src/dashboard/index.js';
import { ask, thrower } from '../dashboard/client.js';
import { startProxy } from '../support/proxy.js';
import { hasRedis } from '../support/servers/redis.js';
import { sharedServer } from '../support/servers/shared.js';
import { testOn } from '../support/stores.js';

const test = testOn('memory');
const SAMPLE = /^backshift_(\w+(?:\{(?:\w+="(?:[^"\\\n]|\\["\\n])*",?)+\})?) ([\d.e+-]+)$/;

async function start(serve, app) {
  const server = await serve(app, { port: 0 });
  onTestFinished(() => server.close());
  return server.url;
}

/** By name and labels. A line that is not in Prometheus's format throws. */
async function scrape(url) {
  const lines = (await ask(`${url}/metrics`)).text.split('\n').filter((line) => /^[^#]/.test(line));
  return Object.fromEntries(
    lines.map((line) => SAMPLE.exec(line)).map(([, key, n]) => [key, Number(n)]),
  );
}

test('gives depths, outcomes, histograms and cache counts', async ({ app, work }) => {
  const url = await start(serveMetrics, app);
  await app.job('good', { perform() {} }).enqueueMany([1, 2, 3]);
  await app.job('bad', { perform: thrower('Oops'), retry: true }).enqueue();
  await app.enqueue('idle', 1, { queue: 'a"b\\c\nd' });
  for (const _ of [1, 2, 3]) await app.cache.fetch('key', () => 1, { fresh: '1h' });
  await work({ queues: ['default'], maxJobs: 5 }).running;
  const samples = await scrape(url);
  expect(samples).toMatchObject({
    store_up: 1,
    failed_jobs: 1,
    'queue_jobs{queue="a\\"b\\\\c\\nd",state="waiting"}': 1,
    'queue_oldest_age_seconds{queue="default"}': 0,
    'job_outcomes_total{queue="default",outcome="completed"}': 3,
    'job_outcomes_total{queue="default",outcome="retried"}': 1,
    'job_outcomes_total{queue="default",outcome="failed"}': 1,
    'job_wait_seconds_count{queue="default"}': 5,
    'job_run_seconds_bucket{queue="default",le="60"}': 5,
    'job_run_seconds_bucket{queue="default",le="+Inf"}': 5,
    'cache_reads_total{result="hit"}': 2,
    'cache_reads_total{result="miss"}': 1,
  });
  expect(samples['queue_oldest_age_seconds{queue="a\\"b\\\\c\\nd"}']).toBeGreaterThan(0);
});

test('counts one process on a metrics port, and all on the dashboard', async ({
  app,
  newApp,
  work,
}) => {
  const [own, all] = [await start(serveMetrics, app), await start(serveDashboard, newApp())];
  for (const one of [app, newApp()]) {
    await one.job('a', { perform() {} }).enqueueMany([1, 2]);
    await work({ untilEmpty: true }, one).running;
  }
  const completed = 'job_outcomes_total{queue="default",outcome="completed"}';
  expect([(await scrape(own))[completed], (await scrape(all))[completed]]).toEqual([2, 4]);
});

test('serves nothing else, and to no foreign name', async ({ app }) => {
  const url = await start(serveMetrics, app);
  expect((await ask(`${url}/-/summary`)).status).toBe(404);
  expect((await ask(`${url}/metrics`, { headers: { host: 'other.test' } })).status).toBe(403);
});

describe.runIf(hasRedis())('on Redis', () => {
  test('reports an outage, and its end', async ({ newApp }) => {
    const proxy = await startProxy((await sharedServer('redis')).port);
    onTestFinished(() => proxy.stop());
    const url = await start(
      serveMetrics,
      newApp({ store: `redis://127.0.0.1:${proxy.port}`, storeTimeout: '1s' }),
    );
    const state = async () => [(await ask(`${url}/health`)).status, (await scrape(url)).store_up];
    await expect.poll(state).toEqual([200, 1]);
    proxy.down();
    await expect.poll(state).toEqual([503, 0]);
    proxy.up();
    await expect.poll(state).toEqual([200, 1]);
  });
});
