import type { KeyValue } from '../../contract/index.js';
import { lockEntry, putEntry, readEntries } from '../engine/entries.js';
import type { Runner } from '../engine/runner.js';
import { type Steps, sql } from '../engine/statement.js';
import { digest } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';

const entryOf = (key: string): string => digest(`value ${key}`);

export function valuesOf(runner: Runner): KeyValue {
  return {
    get: (keys) => runner.read((txn) => readEntries(txn, keys.map(entryOf))),
    set: (key, value, ttl) => runner.write((txn) => set(txn, entryOf(key), value, ttl)),
    delete: (keys) => runner.repeatable((txn) => remove(txn, keys.map(entryOf))),
    swap: (key, expected, next, ttl) =>
      runner.write((txn) => swap(txn, entryOf(key), expected, next, ttl)),
  };
}

function* set(txn: Txn, entry: string, value: string, ttl: number): Steps<void> {
  yield* txn.clock();
  putEntry(txn, entry, value, ttl);
}

function* remove(txn: Txn, entries: string[]): Steps<void> {
  txn.delete('entries', sql`digest IN ${entries}`);
  yield* txn.clock();
}

function* swap(
  txn: Txn,
  entry: string,
  expected: string | undefined,
  next: string | undefined,
  ttl: number,
): Steps<boolean> {
  lockEntry(txn, entry);
  const [current] = yield* readEntries(txn, [entry]);
  if (current !== expected) return false;
  if (next === undefined) txn.delete('entries', sql`digest = ${entry}`);
  else putEntry(txn, entry, next, ttl);
  return true;
}
