import assert from 'node:assert/strict';
import type { NewJob } from '../../../store/contract/index.js';
import { HOUR } from '../patience.js';
import type { Cases } from '../trial.js';

const UNSUPPORTED = { code: 'UNSUPPORTED' };

/** What a store says that it cannot do, it refuses, rather than do it wrong. */
export const refusals: Cases = {
  async 'a transaction, where there are none'(t) {
    if (t.store.capabilities.transactions) return;
    await assert.rejects(t.store.jobs.add([t.job('a')], {}), UNSUPPORTED);
    await (await t.worker()).findsNothing();
  },

  async 'rules, statuses, schedules and values, where there is no state'(t) {
    if (t.store.capabilities.state) return;
    const rules: Partial<NewJob>[] = [
      { unique: { key: 'k', until: 'finished' } },
      { lock: { key: 'k', limit: 1, wait: true } },
      { rate: { key: 'k', max: 1, per: HOUR } },
      { parents: { ids: ['a'], runAnyway: false } },
    ];
    for (const rule of rules) await assert.rejects(t.offer('a', { id: 'b', ...rule }), UNSUPPORTED);
    await (await t.worker()).findsNothing();
    await assert.rejects(t.store.inspection.cancel('a'), UNSUPPORTED);
    await assert.rejects(t.store.values.set('k', 'v', HOUR), UNSUPPORTED);
    await assert.rejects(t.store.schedules.fire('daily', 0, 1, []), UNSUPPORTED);
  },

  async 'finding waiting jobs, where they cannot be browsed'(t) {
    if (t.store.capabilities.browse) return;
    await assert.rejects(t.list('waiting'), UNSUPPORTED);
    await assert.rejects(t.store.inspection.remove('delayed', { ids: ['a'] }), UNSUPPORTED);
  },
};
