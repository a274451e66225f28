import { ratio } from '../targets.mjs';
import { DRAIN, ENQUEUE, redisRows } from './rows.mjs';

const toBullmq = (figure, bound) => ratio(figure, 'Backshift', 'BullMQ', bound);

export const core = [
  {
    name: 'drain',
    title: 'Redis, concurrency 100, finished jobs kept',
    ...DRAIN,
    settings: { concurrency: 100 },
    rows: redisRows(300_000, 50_000, 50_000),
    targets: [toBullmq('rate', { atLeast: 4 }), toBullmq('rate', { toward: 6 })],
  },
  {
    name: 'drain-untracked',
    title: 'Redis, concurrency 100, finished jobs removed',
    ...DRAIN,
    settings: { concurrency: 100, keep: 0 },
    rows: redisRows(400_000, 50_000, 50_000),
    targets: [toBullmq('rate', { atLeast: 7 }), toBullmq('rate', { toward: 10 })],
  },
  {
    name: 'drain-10',
    title: 'Redis, concurrency 10',
    ...DRAIN,
    settings: { concurrency: 10 },
    rows: redisRows(120_000, 35_000, 35_000),
    targets: [toBullmq('rate', { atLeast: 3 })],
  },
  {
    name: 'drain-1',
    title: 'Redis, concurrency 1',
    ...DRAIN,
    settings: { concurrency: 1 },
    rows: redisRows(22_000, 15_000, 15_000),
    targets: [toBullmq('rate', { atLeast: 1.3 })],
  },
  {
    name: 'enqueue',
    title: 'Redis, 100 callers',
    ...ENQUEUE,
    settings: { callers: 100 },
    rows: redisRows(100_000, 40_000, 60_000),
    targets: [toBullmq('enqueueRate', { atLeast: 2 })],
  },
  {
    name: 'enqueue-many',
    title: 'Redis, 1,000 jobs a call',
    ...ENQUEUE,
    rows: redisRows(150_000, 30_000, 80_000),
    targets: [toBullmq('enqueueRate', { atLeast: 4 })],
  },
  {
    name: 'latency',
    title: 'Redis, from enqueue to start on an idle worker',
    steps: ['latency'],
    figures: ['latency', 'worstLatency'],
    settings: { concurrency: 10 },
    rows: redisRows(1000, 1000, 1000),
    targets: [toBullmq('latency', { atMost: 1 })],
  },
  {
    name: 'redis-memory',
    title: 'Redis memory for a waiting job',
    steps: ['fill', 'store-size'],
    figures: ['bytes'],
    mostRuns: 1,
    rows: redisRows(50_000, 50_000, 50_000),
    targets: [toBullmq('bytes', { atMost: 0.7 })],
  },
  {
    name: 'sqlite',
    title: 'SQLite, concurrency 100',
    ...DRAIN,
    settings: { concurrency: 100 },
    rows: [
      { label: 'Backshift', store: 'sqlite', jobs: 150_000 },
      { label: 'plainjob', contender: 'plainjob', store: 'sqlite', jobs: 15_000 },
    ],
    targets: [ratio('rate', 'Backshift', 'plainjob', { atLeast: 8 })],
  },
];
