import type { Exchange } from '../../contract/index.js';
import { patchOf } from '../engine/job-changes.js';
import { COMPLETED, RUNNING } from '../engine/job-row.js';
import { isRange, type Patch, type Row, type Sql, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { readToken } from './token.js';

// biome-ignore format: a short list
const COLUMNS = [
  'state', 'shelf', 'line', 'tier', 'place', 'expires', 'finished_at', 'result', 'error', 'error_name',
];

/** Completes plain jobs, whose rows need not be read for that, with one statement for all. */
export class Completions {
  readonly #txn: Txn;
  readonly #patch: Patch;
  readonly #untracked: number[] = [];
  #place = 0;
  #lastSeq = Infinity;

  constructor(txn: Txn) {
    this.#txn = txn;
    this.#patch = patchOf(txn.tables.jobs, COLUMNS);
  }

  add(seq: number, keep: number, result: string | undefined): void {
    if (keep === 0) {
      this.#untracked.push(seq);
      return;
    }
    // Jobs that end in the order of their `seq` can share a place, and mostly they all do.
    if (seq < this.#lastSeq || this.#place !== this.#txn.lastPlace) this.#place = this.#txn.back();
    this.#lastSeq = seq;
    const { now } = this.#txn;
    this.#patch.seqs.push(seq);
    this.#patch.rows.push([
      COMPLETED,
      COMPLETED,
      '',
      0,
      this.#place,
      now + keep,
      now,
      result ?? null,
      null,
      null,
    ]);
  }

  count(queue: string, jobs: number): void {
    this.#txn.tally.processed += jobs;
    this.#txn.tally.add(queue, RUNNING, -jobs);
  }

  write(): void {
    if (this.#untracked.length > 0) this.#txn.delete('jobs', sql`seq IN ${this.#untracked}`);
    if (this.#patch.seqs.length > 0) this.#txn.write(this.#patch);
  }
}

/** Jobs that were claimed together, and that a worker now says are complete. */
export interface Cohort {
  run: number;
  queue: string;
  seqs: number[];
  results: (string | undefined)[];
}

/** More than this, and one statement for all costs less than one for each. */
const MOST_COHORTS = 3;

/** The outcomes in order, if all of them complete jobs without rules. */
export function cohortsOf(
  { updates, outcomes }: Exchange,
  most = MOST_COHORTS,
): Cohort[] | undefined {
  if (updates.length > 0) return undefined;
  const cohorts: Cohort[] = [];
  let cohort: Cohort | undefined;
  let suffix = '';
  for (const outcome of outcomes) {
    if (outcome.kind !== 'complete') return undefined;
    const { token } = outcome;
    const dot = token.indexOf('.');
    if (!cohort || token.slice(dot) !== suffix) {
      const { run } = readToken(token);
      const colon = token.indexOf(':');
      if (colon === -1 || cohorts.length === most) return undefined;
      // Else one job could be counted in two of them.
      if (cohorts.some((other) => other.run === run)) return undefined;
      suffix = token.slice(dot);
      cohort = { run, queue: token.slice(colon + 1), seqs: [], results: [] };
      cohorts.push(cohort);
    }
    cohort.seqs.push(Number(token.slice(0, dot)) || 0);
    cohort.results.push(outcome.result);
  }
  return cohorts;
}

/**
 * Locks a cohort, and counts those that are still this worker's and still plain. It waits for no lock,
 * as InnoDB may look at the row after a range. Jobs that are not counted are settled the usual way.
 */
export function checkCohort(txn: Txn, worker: string, { run, seqs }: Cohort): Sql {
  const among = isRange(seqs)
    ? sql`BETWEEN ${seqs[0] as number} AND ${seqs.at(-1) as number}`
    : sql`IN ${seqs}`;
  return sql`SELECT COUNT(*) AS n, MIN(keep) AS least, MAX(keep) AS most FROM (
    SELECT keep FROM ${txn.from('jobs')} WHERE seq ${among} AND run = ${run} AND ${txn.is('worker', worker)}
      AND state = ${RUNNING} AND flags = 0 ORDER BY seq LIMIT ${seqs.length} ${txn.skipLocked}) AS held`;
}

/** Completes the cohorts if their checks found all as expected, and otherwise does nothing. */
export function completeCohorts(txn: Txn, cohorts: Cohort[], checks: Row[][]): boolean {
  const found = checks.map(([row]) => row as { n: number; least: number; most: number });
  if (found.some(({ n, least, most }, nth) => n !== cohorts[nth]?.seqs.length || least !== most)) {
    return false;
  }
  const completions = new Completions(txn);
  for (const [nth, { queue, seqs, results }] of cohorts.entries()) {
    const keep = found[nth]?.most as number;
    for (let index = 0; index < seqs.length; index++) {
      completions.add(seqs[index] as number, keep, results[index]);
    }
    completions.count(queue, seqs.length);
  }
  completions.write();
  return true;
}
