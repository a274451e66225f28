import type { Row, Sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { headQuery, type Position, type Ready, readyQuery } from './backlog.js';

/**
 * Where a connection's last claim on a queue stopped, if it left jobs behind. The index keeps the
 * entries of finished jobs until the server clears them, and starting from here saves stepping over
 * those. It holds until a job jumps the queue, which `jumps` counts.
 */
export interface Bookmark extends Position {
  jumps: number;
  /** A job whose commit was slow may still turn up before the bookmark, so none is trusted for long. */
  until: number;
}

export type Bookmarks = Map<string, Bookmark>;

export const BOOKMARK_LIFE = 200;

/** The first of these queues that has a bookmark, once those that lapsed over `grace` ago are gone. */
export function firstMarked(bookmarks: Bookmarks, queues: string[], grace = 0): string | undefined {
  const now = performance.now();
  for (const [queue, { until }] of bookmarks) if (until + grace < now) bookmarks.delete(queue);
  return queues.find((queue) => bookmarks.has(queue));
}

/** Jobs that were read from a bookmark before it was known whether that still holds. */
export interface Guess {
  queue: string;
  ahead: Ready[];
  /** None if a job was found before it. */
  bookmark: Bookmark | undefined;
}

/** Queries that can go along with others, and what to make of their rows. */
export interface LookAhead {
  queries: Sql[];
  guessFrom(results: Row[][]): Guess;
}

/** Reads on from the first bookmark. One that has just lapsed is checked, and renewed if it holds. */
export function lookAhead(
  txn: Txn,
  bookmarks: Bookmarks,
  queues: string[],
  limit: number,
): LookAhead | undefined {
  const queue = firstMarked(bookmarks, queues, BOOKMARK_LIFE);
  if (queue === undefined) return undefined;
  const bookmark = bookmarks.get(queue) as Bookmark;
  const queries = [readyQuery(txn, queue, limit, bookmark)];
  if (bookmark.until < performance.now()) queries.push(headQuery(txn, queue, 'tier, place'));
  return {
    queries,
    guessFrom: ([ahead, heads]) => ({
      queue,
      ahead: ahead as Ready[],
      bookmark: heads ? renewed(bookmark, heads[0] as Position | undefined) : bookmark,
    }),
  };
}

function renewed(bookmark: Bookmark, head: Position = bookmark): Bookmark | undefined {
  const isBefore = (head.tier - bookmark.tier || head.place - bookmark.place) < 0;
  return isBefore ? undefined : { ...bookmark, until: performance.now() + BOOKMARK_LIFE };
}
