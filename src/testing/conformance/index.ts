import type { Capabilities, Store } from '../../store/contract/index.js';
import { delays } from './cases/delays.js';
import { delivery } from './cases/delivery.js';
import { inspection } from './cases/inspection.js';
import { locks } from './cases/locks.js';
import { notices } from './cases/notices.js';
import { parents } from './cases/parents.js';
import { rates } from './cases/rates.js';
import { records } from './cases/records.js';
import { refusals } from './cases/refusals.js';
import { results } from './cases/results.js';
import { schedules } from './cases/schedules.js';
import { spares } from './cases/spares.js';
import { carriedText, keptText } from './cases/text.js';
import { unique } from './cases/unique.js';
import { values } from './cases/values.js';
import { workers } from './cases/workers.js';
import { type Cases, Trial } from './trial.js';

type Need = Exclude<keyof Capabilities, 'lanes'>;

const FULL: Need[] = ['state', 'browse'];

const GROUPS: [title: string, cases: Cases, needs: Need[]][] = [
  ['delivery', delivery, []],
  ['refuses', refusals, []],
  ['text', carriedText, []],
  ['text', keptText, FULL],
  ['records', records, FULL],
  ['delays', delays, FULL],
  ['workers', workers, FULL],
  ['unique', unique, FULL],
  ['cached results', results, FULL],
  ['locks', locks, FULL],
  ['rates', rates, FULL],
  ['spares', spares, [...FULL, 'spares']],
  ['parents', parents, FULL],
  ['inspection', inspection, FULL],
  ['schedules', schedules, FULL],
  ['notices', notices, FULL],
  ['values', values, ['state']],
];

/**
 * Declares the cases that a store must pass, through the `test` of any test runner. Each has a random
 * namespace of its own, so they may run at once on one server. A case that needs a capability which
 * the store does not claim ends at once, and passes.
 */
export function storeConformance(
  makeStore: () => Store | Promise<Store>,
  test: (name: string, run: () => Promise<void>) => void,
): void {
  for (const [title, cases, needs] of GROUPS) {
    for (const [name, run] of Object.entries(cases)) {
      test(`${title}: ${name}`, async () => {
        const trial = new Trial(await makeStore());
        try {
          await trial.open();
          if (needs.every((need) => trial.store.capabilities[need])) await run(trial);
        } finally {
          await trial.close();
        }
      });
    }
  }
}
