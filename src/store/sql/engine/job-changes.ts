import type { Dialect } from './dialect.js';
import { duePlaceOf, type JobRow } from './job-row.js';
import type { Table } from './schema.js';
import { type Patch, type Row, type Statement, sql, type Value } from './statement.js';
import type { Tally } from './tally.js';

type Located = Pick<JobRow, 'seq' | 'state' | 'queue'>;
type Changes = Partial<JobRow & { due_place: number | null }>;

/**
 * The jobs that one transaction has locked, and what it has done to them. Changes are kept until the
 * next read or the commit, and then all that touch the same columns go out as one statement.
 */
export class JobChanges {
  /** One object for each job, so that every part of a step sees what the others did. */
  readonly loaded = new Map<number, JobRow>();
  readonly #changed = new Map<number, Changes>();
  readonly #tally: Tally;
  #deleted: number[] = [];

  constructor(tally: Tally) {
    this.#tally = tally;
  }

  adopt(row: JobRow): JobRow {
    const known = this.loaded.get(row.seq);
    if (!known) this.loaded.set(row.seq, row);
    return known ?? row;
  }

  /** `due` must come with `place`. */
  change(job: Located, changes: Changes): void {
    if (changes.state !== undefined) changes.shelf = changes.state;
    if (changes.due !== undefined) changes.due_place = duePlaceOf(changes as JobRow);
    const moves = changes.state !== undefined || changes.queue !== undefined;
    if (moves) this.#tally.add(job.queue, job.state, -1);
    Object.assign(job, changes);
    if (moves) this.#tally.add(job.queue, job.state, 1);
    const earlier = this.#changed.get(job.seq);
    this.#changed.set(job.seq, earlier ? { ...earlier, ...changes } : changes);
  }

  flag(job: JobRow, set: number, clear = 0): void {
    const flags = (job.flags | set) & ~clear;
    if (flags !== job.flags) this.change(job, { flags });
  }

  delete(job: Located): void {
    this.#tally.add(job.queue, job.state, -1);
    this.#changed.delete(job.seq);
    this.loaded.delete(job.seq);
    this.#deleted.push(job.seq);
  }

  flush(dialect: Dialect, table: Table): Statement[] {
    const statements: Statement[] = [];
    if (this.#deleted.length > 0) {
      statements.push(sql`${dialect.deleteFrom(table)} WHERE seq IN ${this.#deleted}`);
      this.#deleted = [];
    }
    const patches = new Map<string, Patch>();
    for (const [seq, changes] of this.#changed) {
      const columns = Object.keys(changes);
      const shape = columns.join();
      const patch = patches.get(shape) ?? patchOf(table, columns);
      patches.set(shape, patch);
      patch.seqs.push(seq);
      patch.rows.push(Object.values(changes) as Value[]);
    }
    this.#changed.clear();
    return [...statements, ...patches.values()];
  }
}

export function patchOf(table: Table, columns: readonly string[]): Patch {
  return { kind: 'patch', table: table.name, columns, seqs: [], rows: [] };
}

/** The same changes for all these rows, which need not be loaded. */
export function samePatch(table: Table, seqs: number[], changes: Row): Patch {
  const row = Object.values(changes);
  return { ...patchOf(table, Object.keys(changes)), seqs, rows: seqs.map(() => row) };
}
