import { level, ratio } from '../targets.mjs';
import { DRAIN, STORE_NAMES } from './rows.mjs';

const pages = ([store, label]) => ({
  name: `pages-${store}`,
  title: 'the dashboard, with a million waiting and 100,000 failed jobs',
  steps: ['fill-failed', 'fill', 'pages'],
  figures: ['slowestPage'],
  mostRuns: 1,
  rows: [{ label, store, jobs: 1_000_000, failed: 100_000 }],
  targets: [level('slowestPage', label, { under: 300 })],
});

export const dashboard = [
  ...Object.entries(STORE_NAMES).map(pages),
  {
    name: 'history-cost',
    title: 'Redis, concurrency 100, with and without the history behind the charts',
    ...DRAIN,
    settings: { concurrency: 100, jobs: 250_000 },
    rows: [
      { label: 'with history', store: 'redis' },
      { label: 'without', store: 'redis', history: false },
    ],
    targets: [ratio('rate', 'with history', 'without', { atLeast: 0.97 })],
  },
];
