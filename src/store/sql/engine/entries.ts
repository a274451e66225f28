import { type Steps, sql } from './statement.js';
import type { Txn } from './txn.js';

const COLUMNS = ['digest', 'expires', 'content'];

export function putEntry(txn: Txn, digest: string, content: string, ttl: number): void {
  txn.littered = true;
  txn.write({
    kind: 'insert',
    table: txn.tables.entries.name,
    columns: COLUMNS,
    rows: [[digest, txn.now + ttl, content]],
    conflict: { key: ['digest'], set: ['expires', 'content'] },
  });
}

/** Clashes with an entry that is there, which makes the transaction start again. */
export function addEntry(txn: Txn, digest: string, content: string, ttl: number): void {
  txn.littered = true;
  txn.insert(txn.tables.entries, COLUMNS, [digest, txn.now + ttl, content]);
}

/** Locks an entry that may not exist, by making one that has expired. */
export function lockEntry(txn: Txn, digest: string): void {
  if (!txn.dialect.concurrent) return;
  txn.littered = true;
  const table = txn.tables.entries.name;
  const rows = [[digest, 0, null]];
  txn.write({ kind: 'insert', table, columns: COLUMNS, rows, conflict: { key: ['digest'] } });
}

export function* readEntries(txn: Txn, digests: string[]): Steps<(string | undefined)[]> {
  const rows = yield* txn.read<{ digest: string; expires: number; content: string }>(
    sql`SELECT * FROM ${txn.from('entries')} WHERE digest IN ${digests}`,
  );
  const live = new Map<string, string>();
  for (const row of rows) if (row.expires > txn.now) live.set(row.digest, row.content);
  return digests.map((digest) => live.get(digest));
}
