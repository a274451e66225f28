import { level, ratio } from '../targets.mjs';
import { DRAIN, redisRows } from './rows.mjs';

export const delays = [
  {
    name: 'due-latency',
    title: 'Redis, from the due time to the start on an idle worker',
    steps: ['latency'],
    figures: ['latency', 'worstLatency'],
    settings: { concurrency: 10, delay: 10 },
    rows: redisRows(250),
    targets: [level('worstLatency', 'Backshift', { atMost: 50 })],
  },
  {
    name: 'delayed-backlog',
    title: 'Redis, a drain beside a million delayed jobs',
    ...DRAIN,
    settings: { concurrency: 100, jobs: 100_000 },
    rows: [
      { label: 'a million delayed', store: 'redis', kind: 'delayed', backlog: 1_000_000 },
      { label: 'none', store: 'redis' },
    ],
    targets: [ratio('rate', 'a million delayed', 'none', { atLeast: 0.9 })],
  },
  {
    name: 'due-together',
    title: 'Redis, what another client waits while 100,000 jobs fall due together',
    steps: ['promotion', 'drain'],
    figures: ['longestWait'],
    settings: { concurrency: 100 },
    rows: redisRows(100_000),
    // No longer than a due job may be late.
    targets: [level('longestWait', 'Backshift', { atMost: 50 })],
  },
];
