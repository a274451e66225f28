import type { Counts } from '../store/contract/index.js';
import { BOUNDS, type Histogram, OUTCOMES, type Tally } from '../worker/history/tally.js';

export const PROMETHEUS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

export interface Readings {
  /** Absent while the store is down. */
  store?: { now: number; counts: Counts; workers?: number };
  tally?: Tally;
}

type Sample = [labels: Record<string, string>, value: number, suffix?: string];

const STATES = ['waiting', 'delayed', 'blocked', 'running'] as const;

/** Prometheus's text format. */
export function expose({ store, tally }: Readings): string {
  return [
    family('store_up', 'gauge', 'Whether the store answered.', [[{}, store ? 1 : 0]]),
    ...(store ? gauges(store) : []),
    ...(tally ? counters(tally) : []),
  ].join('');
}

function gauges({ now, counts, workers }: NonNullable<Readings['store']>): string[] {
  const depths = counts.queues.flatMap((queue) =>
    STATES.map((state): Sample => [{ queue: queue.name, state }, queue[state]]),
  );
  const ages = counts.queues.map(
    ({ name, oldestAt = now }): Sample => [{ queue: name }, Math.max(0, now - oldestAt) / 1000],
  );
  const pauses = counts.queues.map(({ name, paused }): Sample => [{ queue: name }, Number(paused)]);
  return [
    family('queue_jobs', 'gauge', 'Unfinished jobs.', depths),
    family('queue_oldest_age_seconds', 'gauge', 'How long the next job has been due.', ages),
    family('queue_paused', 'gauge', 'Whether the queue is paused.', pauses),
    family('failed_jobs', 'gauge', 'Jobs in the failed list.', [[{}, counts.failed]]),
    family('workers', 'gauge', 'Live workers.', workers === undefined ? [] : [[{}, workers]]),
  ];
}

function counters({ queues, cache }: Tally): string[] {
  const rows = [...queues];
  const outcomes = rows.flatMap(([queue, row]) =>
    OUTCOMES.map((outcome): Sample => [{ queue, outcome }, row[outcome]]),
  );
  const waits = rows.flatMap(([queue, row]) => buckets(queue, row.wait));
  const runs = rows.flatMap(([queue, row]) => buckets(queue, row.run));
  return [
    family('job_outcomes_total', 'counter', 'Attempts by how they ended.', outcomes),
    family('job_wait_seconds', 'histogram', 'Time from due to started.', waits),
    family('job_run_seconds', 'histogram', 'Time from started to ended.', runs),
    family('cache_reads_total', 'counter', 'Reads of the cache.', [
      [{ result: 'hit' }, cache.hits],
      [{ result: 'stale' }, cache.staleHits],
      [{ result: 'miss' }, cache.misses],
    ]),
    family('cache_loads_total', 'counter', 'Runs of a loader.', [[{}, cache.loads]]),
    family('cache_errors_total', 'counter', 'Failed loads and faults.', [[{}, cache.errors]]),
  ];
}

function buckets(queue: string, { counts, sum }: Histogram): Sample[] {
  let total = 0;
  const samples = counts.map((count, index): Sample => {
    const bound = BOUNDS[index];
    total += count;
    return [{ queue, le: bound === undefined ? '+Inf' : String(bound / 1000) }, total, '_bucket'];
  });
  return [...samples, [{ queue }, sum / 1000, '_sum'], [{ queue }, total, '_count']];
}

function family(short: string, type: string, help: string, samples: Sample[]): string {
  const name = `backshift_${short}`;
  const lines = samples.map(([labels, value, suffix = '']) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
    return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}

function escaped(text: string): string {
  return text.replace(/[\\"\n]/g, (char) => (char === '\n' ? '\\n' : `\\${char}`));
}
