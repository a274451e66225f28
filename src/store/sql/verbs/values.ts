import type { KeyValue } from '../../contract/index.js';
import { lockEntry, putEntry, readEntries } from '../engine/entries.js';
import type { Runner } from '../engine/runner.js';
import { sql } from '../engine/statement.js';
import { digest } from '../engine/text.js';

const entryOf = (key: string): string => digest(`value ${key}`);

export function valuesOf(runner: Runner): KeyValue {
  return {
    get: (keys) => runner.read((txn) => readEntries(txn, keys.map(entryOf))),
    set: (key, value, ttl) =>
      runner.write(function* (txn) {
        yield* txn.clock();
        putEntry(txn, entryOf(key), value, ttl);
      }),
    delete: (keys) =>
      runner.repeatable(function* (txn) {
        txn.delete('entries', sql`digest IN ${keys.map(entryOf)}`);
        yield* txn.clock();
      }),
    swap: (key, expected, next, ttl) =>
      runner.write(function* (txn) {
        const entry = entryOf(key);
        lockEntry(txn, entry);
        const [current] = yield* readEntries(txn, [entry]);
        if (current !== expected) return false;
        if (next === undefined) txn.delete('entries', sql`digest = ${entry}`);
        else putEntry(txn, entry, next, ttl);
        return true;
      }),
  };
}
