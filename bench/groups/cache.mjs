import { level, ratio } from '../targets.mjs';
import { STORE_NAMES } from './rows.mjs';

const HITS = { steps: ['cache-hits'], figures: ['hitRate'] };

function hits(store, callers, [ours, bentocache, cachified], bound) {
  return {
    name: `hits-${store}`,
    title: `cache hits, ${STORE_NAMES[store] ?? store}, callers: ${callers}`,
    ...HITS,
    settings: { callers },
    rows: [
      { label: 'Backshift', store, calls: ours },
      { label: 'Backshift stale', store, calls: ours, stale: true },
      { label: 'BentoCache', contender: 'bentocache', store, calls: bentocache },
      { label: 'cachified', contender: 'cachified', store, calls: cachified },
    ],
    targets: [
      ratio('hitRate', 'Backshift', 'BentoCache', bound),
      // A stale hit costs about what a fresh one does.
      ratio('hitRate', 'Backshift stale', 'Backshift', { atLeast: 0.8 }),
    ],
  };
}

export const cache = [
  hits('memory', 1, [1_000_000, 150_000, 400_000], { atLeast: 3 }),
  hits('redis', 100, [200_000, 60_000, 80_000], { atLeast: 2 }),
  {
    name: 'cache-memory',
    title: 'the memory cache over a million distinct keys',
    steps: ['cache-memory'],
    figures: ['heap', 'heapGrowth'],
    mostRuns: 1,
    rows: [{ label: 'Backshift', store: 'memory', calls: 1_000_000 }],
    targets: [level('heapGrowth', 'Backshift', { atMost: 1.1 })],
  },
];
