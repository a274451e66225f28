/** Upper bounds in milliseconds. They are part of the stored format. */
export const BOUNDS = [
  1, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000, 30_000, 60_000, 300_000, 900_000,
  3_600_000,
] as const;

export const OUTCOMES = ['completed', 'failed', 'retried', 'cancelled'] as const;
export const CACHE_COUNTERS = ['hits', 'staleHits', 'misses', 'loads', 'errors'] as const;

/** Queues past this many share one row, under a name that no queue can have. */
const MOST_QUEUES = 50;
const OTHER_QUEUES = '*';

export interface Histogram {
  /** One for each bound, and one for all above. */
  counts: number[];
  sum: number;
}

export interface QueueTally extends Record<(typeof OUTCOMES)[number], number> {
  wait: Histogram;
  run: Histogram;
}

/** Counters that only go up. */
export interface Tally {
  queues: Map<string, QueueTally>;
  cache: Record<(typeof CACHE_COUNTERS)[number], number>;
}

export function emptyTally(): Tally {
  return { queues: new Map(), cache: { hits: 0, staleHits: 0, misses: 0, loads: 0, errors: 0 } };
}

export function isEmpty({ queues, cache }: Tally): boolean {
  return queues.size === 0 && CACHE_COUNTERS.every((counter) => cache[counter] === 0);
}

export function rowOf({ queues }: Tally, queue: string): QueueTally {
  const known = queues.get(queue);
  if (known) return known;
  const name = queues.size < MOST_QUEUES ? queue : OTHER_QUEUES;
  const row = queues.get(name) ?? emptyRow();
  queues.set(name, row);
  return row;
}

export function observe(histogram: Histogram, millis: number): void {
  let bucket = 0;
  while (bucket < BOUNDS.length && millis > (BOUNDS[bucket] as number)) bucket++;
  (histogram.counts[bucket] as number)++;
  histogram.sum += millis;
}

export function addTally(total: Tally, more: Tally): Tally {
  for (const [queue, from] of more.queues) {
    const row = rowOf(total, queue);
    for (const outcome of OUTCOMES) row[outcome] += toCount(from[outcome]);
    addHistogram(row.wait, from.wait);
    addHistogram(row.run, from.run);
  }
  for (const counter of CACHE_COUNTERS) total.cache[counter] += toCount(more.cache[counter]);
  return total;
}

/** A damaged number in the store must not spoil every sum after it. */
export function toCount(value: unknown): number {
  return typeof value === 'number' && value > 0 && value < Infinity ? value : 0;
}

function addHistogram(total: Histogram, more: Histogram): void {
  total.counts = total.counts.map((count, bucket) => count + toCount(more.counts[bucket]));
  total.sum += toCount(more.sum);
}

function emptyRow(): QueueTally {
  const histogram = (): Histogram => ({ counts: Array(BOUNDS.length + 1).fill(0), sum: 0 });
  return { completed: 0, failed: 0, retried: 0, cancelled: 0, wait: histogram(), run: histogram() };
}
