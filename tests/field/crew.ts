import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { freeze, readLines } from '../support/processes.js';
import { Database } from '../support/sqlite.js';
import { eachStore } from '../support/stores.js';
import { until } from '../support/wait.js';

/** A worker keeps this lease through a stall of three seconds. */
export const LEASE = 6000;
/** For a worker that is to lose its lease, and has no other beside it until then. */
export const DOOMED = { lease: '1s' };

/** Defines tests that have a `crew`. They mostly wait for leases, so the stores take no turns. */
export function eachCrew(define, stores) {
  describe.concurrent('worker processes', () =>
    eachStore(({ test }) => define(withCrew(test)), stores));
}

/** Adds `crew` to a store's `test`: worker processes, and the ledger that their jobs write. */
function withCrew(test) {
  return test.extend({
    crew: ({ start, folder, place }, use) => {
      const ledger = (event) =>
        readLines(join(folder, 'ledger')).filter((line) => !event || line.event === event);
      return use({
        ledger,
        async hire(options = {}, env = {}) {
          const settings = JSON.stringify({ lease: LEASE, ...options });
          const worker = start(new URL('worker.mjs', import.meta.url), [settings], { env });
          await worker.prints(/started/);
          return worker;
        },
        /** Never in the middle of a write to a SQLite file, which would keep everyone else out. */
        async freeze(worker) {
          const [, path] = place.store.split(/^sqlite:/);
          const file = path && new Database(path);
          file?.exec('PRAGMA busy_timeout = 60000; BEGIN IMMEDIATE');
          await freeze(worker.pid).finally(() => file?.close());
        },
        /** Waits for the nth line of an event. */
        sees: (event, count = 1) => until(() => ledger(event)[count - 1], `${count} × ${event}`),
        release: (file) => writeFileSync(join(folder, file), ''),
      });
    },
  });
}
