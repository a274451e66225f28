import { after } from '../../../base/timer.js';
import type { Database, Dialect } from './dialect.js';
import type { Tables } from './schema.js';
import { type Row, type Sql, sql } from './statement.js';

const BATCH = 500;
/** A number that was skipped belongs to a transaction that is still open, or was rolled back. */
const GAP_PATIENCE = 10_000;
const MOST_GAPS = 200;

/** Follows the table of notices. `hear` gets `undefined` when some may have been missed. */
export function pollNotices(
  database: Database,
  dialect: Dialect,
  { notices }: Tables,
  hear: (payload: string | undefined) => void,
): () => void {
  const gaps = new Map<number, number>();
  let last: number | undefined;
  let stopped = false;
  let cancel = (): void => {};

  const read = (query: Sql): Promise<Row[]> =>
    database.run(
      function* () {
        // On SQLite a user's open transaction would show notices of jobs that are not there yet.
        const results: Row[][] = database.borrowed ? [] : yield [query];
        return { value: results[0] ?? [], last: [] };
      },
      { write: false, repeatable: true },
    );

  async function look(): Promise<void> {
    if (last === undefined) {
      const [newest] = await read(sql`SELECT COALESCE(MAX(seq), 0) AS seq FROM ${notices}`);
      if (!newest) return;
      last = newest.seq as number;
      return hear(undefined);
    }
    for (const [seq, until] of gaps) if (until < Date.now()) gaps.delete(seq);
    const late = gaps.size > 0 ? sql`OR seq IN ${[...gaps.keys()]}` : sql``;
    const rows = await read(sql`SELECT seq, content FROM ${dialect.using(notices)}
      WHERE seq > ${last} ${late} ORDER BY seq LIMIT ${BATCH}`);
    for (const { seq, content } of rows as { seq: number; content: string }[]) {
      for (let gap = last + 1; gap < seq && gaps.size < MOST_GAPS; gap++) {
        gaps.set(gap, Date.now() + GAP_PATIENCE);
      }
      gaps.delete(seq);
      last = Math.max(last, seq);
      hear(content);
    }
    // Too far behind to be worth catching up.
    if (rows.length === BATCH) last = undefined;
  }

  async function poll(): Promise<void> {
    let pause = database.pollEvery;
    try {
      await look();
    } catch {
      last = undefined;
      pause = Math.max(pause, 500);
    }
    if (!stopped) cancel = after(pause, poll, { ref: false });
  }

  void poll();
  return () => {
    stopped = true;
    cancel();
  };
}
