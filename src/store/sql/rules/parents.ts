import { type JobError, type JobRecord, parentFailure } from '../../contract/index.js';
import { Flag, isOver, isTracked, type JobRow, recordOf, rulesOf } from '../engine/job-row.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { findByIds } from './ids.js';

/** It has `parent` until that ends, and from then on `record`. With neither, it is not linked yet. */
type Edge = { child: number; nth: number; parent: number | null; record: string | null };

const COLUMNS = ['child', 'nth', 'parent', 'record'];

/** Ties a new job to its parents, which must be locked. Gives why it cannot run, if it cannot. */
export function link(txn: Txn, child: JobRow, parents: JobRow[]): JobError | undefined {
  return save(
    txn,
    child,
    parents.map((parent, nth) => edgeTo(txn, child, nth, parent)),
  );
}

/**
 * Ties a job to its parents as they are now: all of them when it is retried, and after a caller's
 * transaction those that were still to end.
 */
export function* relink(txn: Txn, child: JobRow, all: boolean): Steps<JobError | undefined> {
  const ids = rulesOf(child).parents?.ids;
  if (!ids) return undefined;
  // A job that took the id of a forgotten parent may be waiting for this very job.
  const elders = (yield* findByIds(txn, ids)).filter((job) => job.seq < child.seq);
  const locked = yield* txn.lockJobs(elders.map((job) => job.seq));
  const parents = new Map(locked.map((job) => [job.id, job]));
  const edges = (yield* edgesOf(txn, [child.seq])).map((edge) => {
    const id = ids[edge.nth] as string;
    const parent = parents.get(id);
    const loose = edge.parent === null && edge.record === null;
    if (parent && (loose || (all && isTracked(parent, txn.now)))) {
      return edgeTo(txn, child, edge.nth, parent);
    }
    return loose ? { ...edge, record: JSON.stringify(vanished(id)) } : edge;
  });
  unlink(txn, child);
  return save(txn, child, edges);
}

function vanished(id: string): JobRecord {
  return { id, name: '', queue: '', args: '[]', priority: 0, state: 'cancelled', attempt: 1 };
}

function edgeTo(txn: Txn, child: JobRow, nth: number, parent: JobRow): Edge {
  const edge: Edge = { child: child.seq, nth, parent: null, record: null };
  if (isOver(parent)) edge.record = JSON.stringify(recordOf(parent));
  // Marking the parent from a caller's transaction would keep its worker waiting for the commit.
  else if (!txn.lingers) {
    edge.parent = parent.seq;
    txn.jobs.flag(parent, Flag.parent);
  }
  return edge;
}

function save(txn: Txn, child: JobRow, edges: Edge[]): JobError | undefined {
  let failure: JobError | undefined;
  for (const { nth, parent, record } of edges) {
    txn.insert(txn.tables.edges, COLUMNS, [child.seq, nth, parent, record]);
    if (record !== null) failure ??= failureFrom(child, JSON.parse(record) as JobRecord);
  }
  const open = edges.filter((edge) => edge.record === null);
  txn.jobs.change(child, { pending: open.length });
  if (open.some((edge) => edge.parent === null)) txn.jobs.flag(child, Flag.unlinked);
  else txn.jobs.flag(child, 0, Flag.unlinked);
  return failure;
}

export function unlink(txn: Txn, child: JobRow): void {
  if (rulesOf(child).parents) txn.delete('edges', sql`child = ${child.seq}`);
}

/** Why the child cannot run, if this parent is a reason. */
export function failureFrom(child: JobRow, parent: JobRecord): JobError | undefined {
  if (parent.state === 'completed' || rulesOf(child).parents?.runAnyway) return undefined;
  return parentFailure(parent.id, parent.state === 'failed' ? 'failed' : 'cancelled');
}

/**
 * Gives each dependent a copy of the parent that has just ended, which outlives the parent's row, and
 * returns the dependents. Failed ones get theirs too, as they may be retried.
 */
export function* bequeath(txn: Txn, seq: number, record: JobRecord): Steps<JobRow[]> {
  const waiting = sql`SELECT child, nth FROM ${txn.from('edges', 'parent')} WHERE parent = ${seq}`;
  const edges = yield* txn.read<Edge>(waiting);
  const seqs = [...new Set(edges.map((edge) => edge.child))].sort((a, b) => a - b);
  const children = yield* txn.lockJobs(seqs);
  for (const edge of edges) {
    const child = txn.jobs.loaded.get(edge.child);
    if (child) txn.jobs.change(child, { pending: child.pending - 1 });
  }
  txn.write(sql`UPDATE ${txn.from('edges', 'parent')}
    SET parent = NULL, record = ${JSON.stringify(record)} WHERE parent = ${seq}`);
  return children;
}

function* edgesOf(txn: Txn, children: number[]): Steps<Edge[]> {
  return yield* txn.read<Edge>(
    sql`SELECT * FROM ${txn.tables.edges} WHERE child IN ${children} ORDER BY child, nth`,
  );
}

/** The parents of each of these jobs that has any, as they ended. */
export function* endedParents(txn: Txn, jobs: JobRow[]): Steps<Map<number, JobRecord[]>> {
  const children = jobs.filter((job) => rulesOf(job).parents).map((job) => job.seq);
  const records = new Map(children.map((seq) => [seq, [] as JobRecord[]]));
  if (children.length === 0) return records;
  for (const { child, record } of yield* edgesOf(txn, children)) {
    if (record !== null) records.get(child)?.push(JSON.parse(record) as JobRecord);
  }
  return records;
}
