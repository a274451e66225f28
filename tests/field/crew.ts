import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLines } from '../support/processes.js';
import { until } from '../support/wait.js';

/** Adds `crew` to a store's `test`: worker processes, and the ledger that their jobs write. */
export function withCrew(test) {
  return test.extend({
    crew: ({ start, folder }, use) => {
      const ledger = (event) =>
        readLines(join(folder, 'ledger')).filter((line) => !event || line.event === event);
      return use({
        ledger,
        async hire(options = {}, env = {}) {
          const settings = JSON.stringify({ lease: '1s', ...options });
          const worker = start(new URL('worker.mjs', import.meta.url), [settings], { env });
          await worker.prints(/started/);
          return worker;
        },
        /** Waits for the nth line of an event. */
        sees: (event, count = 1) => until(() => ledger(event)[count - 1], `${count} × ${event}`),
        release: (file) => writeFileSync(join(folder, file), ''),
      });
    },
  });
}
