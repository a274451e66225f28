import type { Rhythm } from './rhythm.js';

export const MISSED = ['once', 'skip', 'all'] as const;
export type Missed = (typeof MISSED)[number];

/** As many as a store takes in one step. */
const MOST_TICKS = 1000;
/** A busy event loop or a slow store makes a scheduler late, which is not the same as away. */
const SLACK = 3000;
/** The latest tick gets longer, as no other has come to take its place. */
const SLACK_OF_LATEST = 60_000;

interface Span {
  /** Ticks up to this moment are dealt with. */
  from: number;
  now: number;
  /** When this scheduler began. It was not there for any tick until then. */
  watchedFrom: number;
}

/** The ticks that get a job now. */
export function ticksToFire(rhythm: Rhythm, missed: Missed, span: Span): number[] {
  const { from, now, watchedFrom } = span;
  if (missed === 'all') return rhythm.latest(MOST_TICKS, from, now);
  const onTime = rhythm.latest(MOST_TICKS, Math.max(from, watchedFrom, now - SLACK), now);
  if (onTime.length > 0) return onTime;
  const limit = missed === 'skip' ? Math.max(watchedFrom, now - SLACK_OF_LATEST) : 0;
  return rhythm.latest(1, Math.max(from, limit), now);
}
