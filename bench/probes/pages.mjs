// Times all that the dashboard's pages ask for. Each request has a new server, which has cached nothing.
import assert from 'node:assert/strict';
import { serveDashboard } from '../../dist/dashboard/serve.js';
import { createApp } from '../../dist/index.js';
import { median } from '../statistics.mjs';

const TRIES = 3;
const LISTS = 'waiting running delayed blocked completed failed cancelled retries'.split(' ');
const PATHS = [
  ...['', 'health', 'metrics', '-/summary', '-/failures', '-/workers', '-/locks', '-/schedules'],
  ...['hour', 'day'].map((span) => `-/history?span=${span}`),
  ...LISTS.map((list) => `-/jobs?list=${list}`),
  // A search that finds nothing has the most to look through.
  ...['waiting', 'failed'].flatMap((list) =>
    ['name', 'id'].map((field) => `-/jobs?list=${list}&${field}=nowhere`),
  ),
];

export default async function pages({ url }) {
  const app = createApp({ store: url });
  const paths = [...PATHS];
  for (const list of ['waiting', 'failed']) {
    const { jobs, cursor } = JSON.parse((await get(app, `-/jobs?list=${list}`)).body);
    paths.push(`-/job?${new URLSearchParams({ id: jobs[0].id })}`);
    if (cursor) paths.push(`-/jobs?${new URLSearchParams({ list, cursor })}`);
  }
  const timed = [];
  for (const path of paths) {
    const times = [];
    while (times.length < TRIES) times.push((await get(app, path)).time);
    timed.push({ path, time: median(times) });
  }
  await app.close();
  const [slowest] = timed.toSorted((a, b) => b.time - a.time);
  return { slowestPage: slowest.time, note: `of ${paths.length}, the slowest is /${slowest.path}` };
}

async function get(app, path) {
  const server = await serveDashboard(app, { port: 0 });
  const start = performance.now();
  const response = await fetch(new URL(path, server.url));
  const body = await response.text();
  const time = performance.now() - start;
  await server.close();
  assert.equal(response.status, 200, `/${path} gave ${response.status}: ${body}`);
  return { time, body };
}
