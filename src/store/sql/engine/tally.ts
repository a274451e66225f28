import { FAILED, isOver, RUNNING } from './job-row.js';
import type { Table } from './schema.js';
import type { Insert, Row } from './statement.js';

/** Transactions spread over this many rows of a queue, so that they seldom wait for each other. */
export const SHARDS = 8;
/** A queue that has this row is paused. */
export const PAUSE_SHARD = -1;
/** The row for totals that belong to no queue. */
export const TOTALS_SHARD = -2;

export const QUEUE_COUNTS = ['n_waiting', 'n_delayed', 'n_blocked', 'n_running'] as const;
const COUNTS = [...QUEUE_COUNTS, 'jumps', 'n_failed', 'all_processed', 'all_failed'];
const JUMPS = QUEUE_COUNTS.length;
const COLUMNS = ['name', 'shard', ...COUNTS];
const CONFLICT = { key: ['shard', 'name'], add: COUNTS };

/** How one transaction changes the counts. Keeping them makes counting cost the same at any size. */
export class Tally {
  readonly #queues = new Map<string, number[]>();
  failedList = 0;
  processed = 0;
  failed = 0;

  /** Counts jobs into a state, or out of it. */
  add(queue: string, state: number, amount: number): void {
    if (state === FAILED) this.failedList += amount;
    if (isOver({ state })) return;
    (this.of(queue)[Math.min(state, RUNNING)] as number) += amount;
  }

  /** The changes to a queue, by state and then its jumps. Asking for them makes the queue known. */
  of(queue: string): number[] {
    let counts = this.#queues.get(queue);
    if (!counts) {
      counts = [0, 0, 0, 0, 0];
      this.#queues.set(queue, counts);
    }
    return counts;
  }

  jump(queue: string, amount = 1): void {
    (this.of(queue)[JUMPS] as number) += amount;
  }

  changesTo(queue: string): { waiting: number; running: number; jumps: number } {
    const [waiting = 0, , , running = 0, jumps = 0] = this.#queues.get(queue) ?? [];
    return { waiting, running, jumps };
  }

  /** Takes over the totals of a row that is being deleted. */
  inherit(row: Row): void {
    this.failedList += row.n_failed as number;
    this.processed += row.all_processed as number;
    this.failed += row.all_failed as number;
  }

  statement(table: Table, pickShard: () => number): Insert | undefined {
    const shard = this.#queues.size > 0 ? pickShard() : TOTALS_SHARD;
    const totals = [this.failedList, this.processed, this.failed];
    // In one order for all, or two transactions could each wait for the other's row.
    const rows = [...this.#queues.keys()].sort().map((name, index) => {
      return [name, shard, ...this.of(name), ...(index === 0 ? totals : [0, 0, 0])];
    });
    if (rows.length === 0) {
      if (!totals.some(Boolean)) return undefined;
      rows.push(['', shard, 0, 0, 0, 0, 0, ...totals]);
    }
    return { kind: 'insert', table: table.name, columns: COLUMNS, rows, conflict: CONFLICT };
  }
}
