import { describe, it } from 'vitest';
import { conforms } from '../conforms.js';
import { checkAgainstMemory } from '../model/against-memory.js';
import { batches } from './batches.js';
import { races } from './races.js';
import { casesOn } from './rig.js';
import { tables } from './tables.js';
import { transactions } from './transactions.js';

/** What SQLite, PostgreSQL and MySQL must all do. */
export function everyDatabase(makeDatabase, { modelRuns }) {
  const makeStore = () => makeDatabase().store();
  describe('conforms', () => {
    conforms(makeStore);
    it('does what the memory store does', async ({ expect }) => {
      expect(await checkAgainstMemory(makeStore, { runs: modelRuns })).toBeGreaterThan(0);
    });
  });
  describe('large batches', () => batches(casesOn(makeDatabase)));
  describe("a caller's transaction", () => transactions(casesOn(makeDatabase)));
  describe('tables', () => tables(casesOn(makeDatabase)));
  describe('racing connections', () => races(casesOn(makeDatabase, it)));
}
