import type { Admission, CachedResult, NewJob } from '../../contract/index.js';
import {
  COMPLETED,
  DELAYED,
  dueAt,
  hasExpired,
  isOver,
  isRunning,
  isTracked,
  type JobRow,
  rulesOf,
  rulesText,
} from '../engine/job-row.js';
import type { Runner } from '../engine/runner.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { findByIds } from '../rules/ids.js';
import { lockGate, openLocks } from '../rules/locks.js';
import { advance, begin, unlock } from '../rules/moves.js';
import { link } from '../rules/parents.js';
import { unpark } from '../rules/rates.js';
import {
  cachedResults,
  type Key,
  keyUntil,
  lockKeys,
  ownsKey,
  readKeys,
  saveKeys,
} from '../rules/unique-keys.js';
import { draftOf, insertJob, laterTime, needsPlacing } from './new-jobs.js';

const ADDED: Admission = { kind: 'added' };

/** All that a batch's admission depends on, read up front and kept true as its jobs go in. */
interface Batch {
  holders: Map<string, JobRow>;
  keys: Map<string, Key>;
  cached: Map<string, CachedResult>;
  taken: Set<Key>;
  /** Inserted, but their `seq` has not been read. */
  drafts: JobRow[];
  unplaced: { job: JobRow; parents?: JobRow[] }[];
}

export async function addOnce(runner: Runner, jobs: NewJob[]): Promise<Admission[]> {
  return (await runner.once((txn) => addBriefly(txn, jobs))) ?? jobs.map(() => ADDED);
}

/** Gives null if all were added, since the receipt has to hold the answer. */
function* addBriefly(txn: Txn, jobs: NewJob[]): Steps<Admission[] | null> {
  const all = yield* add(txn, jobs);
  return all.every((one) => one === ADDED) ? null : all;
}

export function* add(txn: Txn, jobs: NewJob[]): Steps<Admission[]> {
  yield* txn.clock();
  // An id that we made is taken only if the job is sent twice. That clashes, and the next try looks.
  if (!txn.retried && !jobs.some((job) => job.ownId || job.unique || needsPlacing(job))) {
    for (const job of jobs) insertJob(txn, draftOf(txn, job));
    return jobs.map(() => ADDED);
  }
  const batch = yield* survey(txn, jobs);
  const admissions: Admission[] = [];
  for (const job of jobs) admissions.push(yield* admit(txn, batch, job));
  if (batch.unplaced.length > 0) yield* place(txn, batch);
  saveKeys(txn, batch.taken);
  return admissions;
}

function* survey(txn: Txn, jobs: NewJob[]): Steps<Batch> {
  const rules = jobs.flatMap((job) => job.unique ?? []);
  const cacheKeys = rules.flatMap((rule) => (rule.cache ? rule.key : []));
  // The owner first: if it completes between the two reads, its result is there for the second.
  const keys = yield* readKeys(txn, new Set(rules.map((rule) => rule.key)));
  let cached = yield* cachedResults(txn, cacheKeys);

  // A hundred callers who ask for what is already under way or cached lock nothing.
  const contested = new Map<string, Key>();
  for (const { key: name, replace, cache } of rules) {
    const key = keys.get(name) as Key;
    if (cache && isFresh(cached.get(name))) continue;
    if (replace || !key.owner) contested.set(name, key);
  }
  if (contested.size > 0 && txn.dialect.concurrent) {
    yield* lockKeys(txn, contested);
    cached = new Map([...cached, ...(yield* cachedResults(txn, cacheKeys))]);
  }

  if (!txn.lingers) {
    const asking = jobs.filter((job) => job.lock?.wait && laterTime(job, txn.now) === null);
    yield* openLocks(
      txn,
      asking.map((job) => lockGate(job.lock?.key as string)),
    );
  }

  const parentIds = new Set(jobs.flatMap((job) => job.parents?.ids ?? []));
  const ownIds = jobs.flatMap((job) => (job.ownId || txn.retried ? job.id : []));
  const latest = txn.retried && txn.lingers && txn.dialect.snapshots;
  const found = yield* findByIds(txn, [...ownIds, ...parentIds], latest);
  const mustLock = (job: JobRow): boolean =>
    hasExpired(job, txn.now) || (parentIds.has(job.id) && !txn.lingers);
  const replaced = new Set(
    rules.flatMap((rule) => (rule.replace ? (keys.get(rule.key) as Key) : [])),
  );
  const owners = [...replaced].flatMap((key) =>
    key.owner && !isRunning(key.owner) ? key.owner : [],
  );
  const seqs = new Set([...found.filter(mustLock), ...owners].map((job) => job.seq));
  yield* txn.lockJobs([...seqs]);
  const current = (job: JobRow): JobRow | undefined =>
    seqs.has(job.seq) ? txn.jobs.loaded.get(job.seq) : job;

  for (const key of contested.values()) key.owner &&= current(key.owner);
  const holders = new Map<string, JobRow>();
  for (const job of found.flatMap((row) => current(row) ?? [])) {
    if (hasExpired(job, txn.now)) txn.jobs.delete(job);
    else holders.set(job.id, job);
  }
  return { holders, keys, cached, taken: new Set(), drafts: [], unplaced: [] };
}

function isFresh(result: CachedResult | undefined): result is CachedResult {
  return result !== undefined && result.freshFor > 0;
}

function* admit(txn: Txn, batch: Batch, job: NewJob): Steps<Admission> {
  if (batch.holders.get(job.id)?.retired === 0) return { kind: 'same-id', id: job.id };

  const parents: JobRow[] = [];
  for (const id of job.parents?.ids ?? []) {
    const parent = batch.holders.get(id);
    if (!parent || !isTracked(parent, txn.now)) return { kind: 'unknown-parent', id };
    parents.push(parent);
  }

  const { unique } = job;
  const cached = unique?.cache && batch.cached.get(unique.key);
  if (isFresh(cached)) return { kind: 'cached', id: cached.id };

  const key = unique && batch.keys.get(unique.key);
  if (key?.owner && ownsKey(key.owner, txn.now)) {
    const { owner } = key;
    if (!unique?.replace || isRunning(owner)) return { kind: 'duplicate', id: owner.id };
    if (owner.seq === 0 || batch.unplaced.length > 0) yield* place(txn, batch);
    yield* replace(txn, owner, job);
    return { kind: 'replaced', id: owner.id };
  }

  const draft = draftOf(txn, job);
  if (key) {
    draft.key_until = keyUntil(draft, unique?.ttl, txn.now);
    key.owner = draft;
    batch.taken.add(key);
  }
  insertJob(txn, draft);
  batch.holders.set(job.id, draft);
  batch.drafts.push(draft);
  if (needsPlacing(job)) batch.unplaced.push({ job: draft, parents: job.parents && parents });
  // It may fail at once, and the jobs after it must see its key and its id free.
  if (parents.some((parent) => isOver(parent) && parent.state !== COMPLETED)) {
    yield* place(txn, batch);
  }
  return ADDED;
}

/** Learns the `seq` of the jobs inserted so far, and moves on those that were inserted as blocked. */
function* place(txn: Txn, batch: Batch): Steps<void> {
  const drafts = new Map(batch.drafts.splice(0).map((job) => [job.id, job]));
  const rows = yield* txn.read<Pick<JobRow, 'id' | 'seq'>>(
    sql`SELECT id, seq FROM ${txn.from('jobs', 'id')} WHERE id IN ${[...drafts.keys()]} AND retired = 0`,
  );
  for (const { id, seq } of rows) txn.jobs.adopt(Object.assign(drafts.get(id) as JobRow, { seq }));
  for (const { job, parents } of batch.unplaced.splice(0)) {
    yield* begin(txn, job, parents && link(txn, job, parents), job.place);
  }
}

function* replace(txn: Txn, owner: JobRow, job: NewJob): Steps<void> {
  const { now } = txn;
  const rules = rulesOf(owner);
  const runAt = laterTime(job, now);
  const isDue = owner.state !== DELAYED && dueAt(owner) <= now;
  const sameLock = rules.lock?.key === job.lock?.key && rules.lock?.wait === job.lock?.wait;
  const keepsPlace = isDue && runAt === null && sameLock;
  if (!keepsPlace) {
    yield* unpark(txn, owner);
    yield* unlock(txn, owner);
    txn.jobs.change(owner, { run_at: runAt ?? (owner.run_at === null ? null : now) });
  }
  txn.jobs.change(owner, {
    args: job.args,
    meta: job.meta ?? null,
    rules: rulesText({ ...rules, lock: job.lock, rate: job.rate }),
    key_until: keyUntil(owner, job.unique?.ttl, now),
  });
  if (!keepsPlace) yield* advance(txn, owner);
}
