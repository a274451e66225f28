import { fileURLToPath } from 'node:url';
import { level, ratio } from '../targets.mjs';
import { redisRows } from './rows.mjs';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const ISOLATED = {
  steps: ['fill', 'drain-isolated'],
  figures: ['rate'],
  rows: redisRows(40_000, 40_000),
};

export const production = [
  {
    name: 'isolated',
    title: 'Redis, jobs in four warm child processes',
    ...ISOLATED,
    settings: { concurrency: 4 },
    targets: [ratio('rate', 'Backshift', 'BullMQ', { atLeast: 1.5 })],
  },
  {
    name: 'isolated-10',
    title: 'the same in ten',
    ...ISOLATED,
    settings: { concurrency: 10 },
    targets: [],
  },
  {
    name: 'worker-memory',
    title: "Redis, a worker's memory over a million jobs",
    steps: ['fill', 'worker-memory'],
    figures: ['heap', 'heapGrowth', 'resident'],
    mostRuns: 1,
    settings: { concurrency: 100 },
    rows: redisRows(1_000_000),
    targets: [level('heapGrowth', 'Backshift', { atMost: 1.1 })],
  },
  {
    name: 'help',
    title: 'the start-up of the command line',
    steps: ['start-up'],
    figures: ['latency'],
    settings: { calls: 20 },
    rows: [
      {
        label: 'backshift --help',
        store: 'memory',
        args: [path('../../dist/cli/bin.js'), '--help'],
      },
      { label: 'an empty program', store: 'memory', args: ['-e', ''] },
    ],
    targets: [ratio('latency', 'backshift --help', 'an empty program', { under: 3 })],
  },
];
