import { addTally, emptyTally, type QueueTally, type Tally, toCount } from './tally.js';

export const HISTORY_KEY = 'history';
/** From the last write. Long enough that a quiet weekend does not reset the counters. */
export const HISTORY_TTL = 7 * 86_400_000;
const VERSION = 1;

export const SPANS = {
  hour: { step: 60_000, slots: 60 },
  day: { step: 900_000, slots: 96 },
} as const;

export type Span = keyof typeof SPANS;

/** `slot` is the moment divided by the span's step. */
export type Point = [slot: number, completed: number, failed: number, retried: number];

/** The stored history of all workers. */
export interface Chronicle extends Record<Span, Point[]> {
  totals: Tally;
}

interface Stored extends Record<Span, Point[]> {
  v: number;
  queues: [string, QueueTally][];
  cache: Tally['cache'];
}

export function emptyChronicle(): Chronicle {
  return { totals: emptyTally(), hour: [], day: [] };
}

/** A damaged history starts afresh. A newer release's gives nothing, and must be left alone. */
export function readChronicle(text: string | undefined): Chronicle | undefined {
  if (text === undefined) return emptyChronicle();
  try {
    const { v, queues, cache, hour, day } = JSON.parse(text) as Stored;
    if (v > VERSION) return undefined;
    const totals = addTally(emptyTally(), { queues: new Map(queues), cache });
    return { totals, hour: hour.map(toPoint), day: day.map(toPoint) };
  } catch {
    return emptyChronicle();
  }
}

/** The text of the history after `news`, which happened at `now`. */
export function extend(chronicle: Chronicle, news: Tally, now: number): string {
  const { queues, cache } = addTally(chronicle.totals, news);
  const hour = advance(chronicle.hour, 'hour', news, now);
  const day = advance(chronicle.day, 'day', news, now);
  return JSON.stringify({ v: VERSION, queues: [...queues], cache, hour, day } satisfies Stored);
}

function advance(points: Point[], span: Span, news: Tally, now: number): Point[] {
  const { step, slots } = SPANS[span];
  const current = Math.floor(now / step);
  // Another process may have begun the next slot since `now` was read.
  const kept = points.filter(([slot]) => slot > current - slots && slot <= current + 1);
  let point = kept.find(([slot]) => slot === current);
  if (!point) {
    point = [current, 0, 0, 0];
    kept.push(point);
  }
  for (const row of news.queues.values()) {
    point[1] += row.completed;
    point[2] += row.failed;
    point[3] += row.retried;
  }
  return kept;
}

function toPoint([slot, completed, failed, retried]: Point): Point {
  return [toCount(slot), toCount(completed), toCount(failed), toCount(retried)];
}
