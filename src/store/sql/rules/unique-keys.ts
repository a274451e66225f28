import { FOREVER } from '../../../base/duration.js';
import type { CachedResult } from '../../contract/index.js';
import { putEntry } from '../engine/entries.js';
import { dueAt, isTracked, type JobRow, rulesOf } from '../engine/job-row.js';
import { type Row, type Steps, sql } from '../engine/statement.js';
import { digest } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';
import { findByIds } from './ids.js';

/*
 * A key's row names the last job that took it, and that job's own row says whether it still owns it.
 * So a job frees its key by the very change that starts or ends it, and no worker ever waits for a
 * key's row, which a caller's transaction may have locked.
 */

export interface Key {
  digest: string;
  /** Differs each time that the key is taken. */
  stamp: number;
  owner?: JobRow;
}

/** How long after it was taken `tidy` first looks whether a key's row is still needed. */
const FIRST_CHECK = 1000;

const resultEntry = (key: string): string => digest(`result ${key}`);

export function ownsKey(job: JobRow, now: number): boolean {
  return job.key_until !== null && job.key_until > now;
}

export function keyUntil(job: JobRow, ttl: number | undefined, now: number): number {
  return Math.max(dueAt(job), now) + (ttl ?? FOREVER);
}

/** Reads keys as they stand, and locks nothing. */
export function* readKeys(txn: Txn, names: Iterable<string>): Steps<Map<string, Key>> {
  const keys = new Map<string, Key>();
  for (const name of names) keys.set(name, { digest: digest(name), stamp: 0 });
  if (keys.size > 0) yield* refresh(txn, keys, false);
  return keys;
}

/** Locks keys that were read before, and reads them again. */
export function* lockKeys(txn: Txn, keys: Map<string, Key>): Steps<void> {
  if (keys.size === 0 || !txn.dialect.concurrent) return;
  const digests = [...keys.values()].map((key) => key.digest).sort();
  txn.write({
    kind: 'insert',
    table: txn.tables.uniques.name,
    columns: ['digest', 'check_at'],
    rows: digests.map((key) => [key, txn.now + FIRST_CHECK]),
    conflict: { key: ['digest'] },
  });
  yield* refresh(txn, keys, true);
}

function* refresh(txn: Txn, keys: Map<string, Key>, locked: boolean): Steps<void> {
  const byDigest = new Map([...keys.values()].map((key) => [key.digest, key]));
  const query = sql`SELECT * FROM ${txn.from('uniques')} WHERE digest IN ${[...byDigest.keys()]}`;
  const rows = yield* txn.read(locked ? sql`${query} ${txn.forUpdate}` : query);
  // An owner that came after the caller's snapshot shows only to a read that locks.
  const unseen = rows.some((row) => row.stamp !== byDigest.get(row.digest as string)?.stamp);
  const latest = locked && unseen && txn.lingers && txn.dialect.snapshots;
  const owners = yield* ownersOf(txn, rows, latest);
  for (const key of keys.values()) key.owner = owners.get(key.digest);
  for (const row of rows) (byDigest.get(row.digest as string) as Key).stamp = row.stamp as number;
}

/** The jobs that still own these rows of keys, by digest. */
export function* ownersOf(txn: Txn, rows: Row[], latest = false): Steps<Map<string, JobRow>> {
  const owners = new Map<string, JobRow>();
  const ids = rows.flatMap((row) => row.id ?? []);
  if (ids.length === 0) return owners;
  const query = sql`SELECT * FROM ${txn.from('jobs', 'id')} WHERE id IN ${ids}`;
  for (const job of yield* txn.read<JobRow>(latest ? sql`${query} ${txn.forUpdate}` : query)) {
    const key = rulesOf(job).unique?.key;
    if (key !== undefined && ownsKey(job, txn.now)) owners.set(digest(key), job);
  }
  return owners;
}

/** Writes down the owners of keys, which must be locked. */
export function saveKeys(txn: Txn, keys: Iterable<Key>): void {
  const rows = [...keys].map((key) => {
    return [key.digest, key.owner?.id ?? null, txn.back(), txn.now + FIRST_CHECK];
  });
  if (rows.length === 0) return;
  const set = ['id', 'stamp', 'check_at'];
  const table = txn.tables.uniques.name;
  const conflict = { key: ['digest'], set };
  txn.write({ kind: 'insert', table, columns: ['digest', ...set], rows, conflict });
}

type Pointer = [id: string, finishedAt: number, freshUntil: number];

/** To be called as the job completes, before its key is freed. */
export function keepResult(txn: Txn, job: JobRow): void {
  const unique = rulesOf(job).unique;
  if (!unique?.cache || job.keep === 0 || !ownsKey(job, txn.now)) return;
  const { fresh, stale } = unique.cache;
  const pointer: Pointer = [job.id, txn.now, txn.now + fresh];
  putEntry(
    txn,
    resultEntry(unique.key),
    JSON.stringify(pointer),
    Math.min(fresh + stale, job.keep),
  );
}

export function dropResult(txn: Txn, key: string): void {
  txn.delete('entries', sql`digest = ${resultEntry(key)}`);
}

export function* cachedResults(txn: Txn, keys: string[]): Steps<Map<string, CachedResult>> {
  const results = new Map<string, CachedResult>();
  if (keys.length === 0) return results;
  const names = new Map(keys.map((key) => [resultEntry(key), key]));
  const rows = yield* txn.read(
    sql`SELECT * FROM ${txn.from('entries')} WHERE digest IN ${[...names.keys()]}`,
  );
  const pointers = rows
    .filter((row) => (row.expires as number) > txn.now)
    .map((row) => [row.digest as string, JSON.parse(row.content as string) as Pointer] as const);
  const found = yield* findByIds(
    txn,
    pointers.map(([, [id]]) => id),
  );
  const jobs = new Map(found.map((job) => [job.id, job]));
  for (const [entry, [id, finishedAt, freshUntil]] of pointers) {
    const job = jobs.get(id);
    const key = names.get(entry) as string;
    if (job?.finished_at !== finishedAt || !isTracked(job, txn.now)) continue;
    if (rulesOf(job).unique?.key !== key) continue;
    results.set(key, { id, result: job.result ?? undefined, freshFor: freshUntil - txn.now });
  }
  return results;
}
