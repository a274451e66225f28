import { ratio } from '../targets.mjs';
import { DRAIN } from './rows.mjs';

export const once = [
  {
    name: 'ordered',
    title: 'Redis, concurrency 100, jobs in order on 1,000 keys',
    ...DRAIN,
    settings: { concurrency: 100 },
    rows: [
      { label: 'Backshift ordered', store: 'redis', keys: 1000, jobs: 80_000 },
      { label: 'BullMQ plain', contender: 'bullmq', store: 'redis', jobs: 50_000 },
    ],
    targets: [ratio('rate', 'Backshift ordered', 'BullMQ plain', { atLeast: 1 })],
  },
  {
    name: 'parked',
    title: 'the same, beside 100,000 jobs parked on one more key',
    ...DRAIN,
    settings: { concurrency: 100, keys: 1000, jobs: 80_000, kind: 'parked' },
    rows: [
      { label: '100,000 parked', store: 'redis', backlog: 100_000 },
      { label: 'a few', store: 'redis', backlog: 20 },
    ],
    // As near to "no slower" as runs agree with each other.
    targets: [ratio('rate', '100,000 parked', 'a few', { atLeast: 0.95 })],
  },
  {
    name: 'plain-cost',
    title: 'Redis, plain jobs beside unique, exclusive, limited, cached and dependent ones',
    ...DRAIN,
    settings: { concurrency: 100, jobs: 300_000 },
    rows: [
      { label: '1,000 of each', store: 'redis', kind: 'guarded', backlog: 1000 },
      { label: 'none', store: 'redis' },
    ],
    targets: [ratio('rate', '1,000 of each', 'none', { atLeast: 0.95 })],
  },
];
