import type { Claim, Outcome } from '../../../store/contract/index.js';
import { same } from '../checks.js';
import { HOUR } from '../patience.js';
import { type Cases, idsOf, numbered } from '../trial.js';

const completed = (claims: Claim[]): Outcome[] =>
  claims.map(({ token }) => ({ kind: 'complete', token }));

const RULES = {
  lock: { lock: { key: 'k', limit: 1, wait: false } },
  rate: { rate: { key: 'k', max: 1, per: HOUR } },
};

export const spares: Cases = {
  async 'come after the other claims, in order, and again in a repeat'(t) {
    const ids = numbered(100);
    await t.add(...ids);
    const worker = await t.worker();
    let held: Claim[] = [];
    for (const [max, spare] of [
      [10, 20],
      [0, 30],
      [20, 10],
    ]) {
      const request = worker.request({ outcomes: completed(held), max, spare });
      held = (await t.store.jobs.exchange(request)).claims;
      same(idsOf(held), ids.splice(0, 30));
      same(idsOf((await t.store.jobs.exchange(request)).claims), idsOf(held));
    }
    await worker.take(...ids);
  },

  async 'are never jobs with rules, nor overtake one'(t) {
    const worker = await t.worker({ queues: ['q', 'other'] });
    for (const [id, rules] of Object.entries(RULES)) {
      const [first, last, other] = numbered(3, id) as [string, string, string];
      await t.add(first, { id, ...rules }, last, { id: other, queue: 'other' });
      same(idsOf((await worker.exchange({ max: 1, spare: 5 })).claims), [first]);
      same((await worker.exchange({ max: 0, spare: 5 })).claims, []);
      await worker.take(id, last, other);
    }
  },
};
