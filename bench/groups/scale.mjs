import { ratio } from '../targets.mjs';
import { DRAIN, redisRows, STORE_NAMES } from './rows.mjs';

/** In line means that ten times the jobs cost at most a quarter more each. */
const growth = (store) => ({
  name: `growth-${store}`,
  title: `${STORE_NAMES[store]}, concurrency 100, from 100,000 jobs to a million`,
  steps: ['fill', 'drain', 'store-size'],
  figures: ['enqueueRate', 'rate', 'bytes', 'resident'],
  mostRuns: 1,
  settings: { concurrency: 100 },
  rows: [
    { label: 'a million', store, jobs: 1_000_000 },
    { label: '100,000', store, jobs: 100_000 },
  ],
  targets: [
    ratio('enqueueRate', 'a million', '100,000', { atLeast: 0.8 }),
    ratio('rate', 'a million', '100,000', { atLeast: 0.8 }),
    ratio('bytes', 'a million', '100,000', { atMost: 1.25 }),
  ],
});

export const scale = [
  {
    name: 'large-arguments',
    title: 'Redis, concurrency 100, arguments of 10 KB',
    ...DRAIN,
    figures: ['rate', 'enqueueRate'],
    settings: { concurrency: 100, bytes: 10_000 },
    rows: redisRows(15_000, 8000, 8000),
    targets: [],
  },
  {
    name: 'network-delay',
    title: 'Redis, concurrency 100, 1 ms added to each round trip',
    ...DRAIN,
    settings: { concurrency: 100, networkDelay: 1 },
    rows: redisRows(50_000, 15_000, 3000),
    targets: [],
  },
  growth('redis'),
  growth('sqlite'),
];
