import assert from 'node:assert/strict';
import type { RateRule } from '../../../store/contract/index.js';
import { between, has, same } from '../checks.js';
import { BRIEF, HOUR, until } from '../patience.js';
import { type Cases, idsOf, numbered } from '../trial.js';

const rate: RateRule = { key: 'k', max: 2, per: HOUR };

function metered(ids: Iterable<string>, rule = rate): { id: string; rate: RateRule }[] {
  return [...ids].map((id) => ({ id, rate: rule }));
}

export const rates: Cases = {
  async 'a claim parks the jobs that are over their rate, and goes on to others'(t) {
    await t.add(...metered('abcd'), 'free', ...metered('x', { ...rate, key: 'other' }));
    const worker = await t.worker();
    const [a, , free] = await worker.take('a', 'b', 'free', 'x');
    assert.ok(a.metered && !free.metered);
    await worker.complete(a);
    between((await t.promote()).nextIn, 1, HOUR + 1);
    await (await t.worker()).findsNothing();
    same(await t.states('c', 'd'), ['blocked', 'blocked']);
  },

  async 'no span holds more starts than the rate, and parked jobs keep their order'(t) {
    const ids = numbered(7);
    await t.add(...metered(ids, { ...rate, per: BRIEF }));
    const worker = await t.worker();
    const started: string[] = [];
    await until('all have started', async () => {
      await t.promote();
      started.push(...idsOf(await worker.takeAll()));
      return started.length >= ids.length;
    });
    same(started, ids);
    const starts = (await t.store.inspection.get(ids)).map((job) => job?.startedAt ?? Number.NaN);
    for (const [index, start] of starts.slice(rate.max).entries()) {
      between(start - (starts[index] as number), BRIEF, Infinity);
    }
  },

  async 'promote returns as many as may start, to the front'(t) {
    const per = 4 * BRIEF;
    await t.add(...metered('abc', { key: 'k', max: 1, per }));
    const worker = await t.worker();
    same(idsOf((await worker.exchange({ max: 5 })).claims), ['a']);
    await t.add('later');
    await t.pass(per);
    await t.promote();
    same(await t.ids('waiting', { queue: 'q' }), ['b', 'later']);
  },

  async 'a parked job can be cancelled or removed'(t) {
    await t.add(...metered('abcd', { key: 'k', max: 1, per: 4 * BRIEF }));
    const worker = await t.worker();
    same(idsOf((await worker.exchange({ max: 5 })).claims), ['a']);
    await t.store.inspection.cancel('b');
    assert.equal(await t.store.inspection.remove('blocked', { ids: ['c'] }), 1);
    await worker.takeWhenDue('d');
  },

  async 'a retry is a start, and a busy claim is none'(t) {
    const lock = { key: 'lock', limit: 1, wait: false };
    await t.add({ id: 'a', lock, rate }, { id: 'b', lock, rate });
    const worker = await t.worker();
    const [a, b] = await worker.take('a', 'b');
    assert.ok(b.lock === 'busy' && !b.metered);
    await worker.retry(a);
    await worker.retry((await worker.take('a'))[0]);
    await worker.findsNothing();
    same(await t.states('a'), ['blocked']);
    same(await t.store.inspection.locks({ limit: 1 }), []);
  },

  async 'a parked job keeps the lock that it waited for'(t) {
    const rules = { lock: { key: 'lock', limit: 1, wait: true }, rate: { ...rate, max: 1 } };
    await t.add({ id: 'a', ...rules }, { id: 'b', ...rules }, { id: 'c', lock: rules.lock });
    const worker = await t.worker();
    await worker.completes('a');
    await worker.findsNothing();
    await t.store.inspection.cancel('b');
    await worker.take('c');
  },

  async 'a gate attaches a rate'(t) {
    await t.add('a', 'b', 'c');
    const worker = await t.worker();
    const claims = await worker.take('a', 'b', 'c');
    await worker.exchange({ outcomes: claims.map(({ token }) => ({ kind: 'gate', token, rate })) });
    has((await worker.take('a', 'b'))[0], { metered: true, attempt: 1 });
    await worker.findsNothing();
  },

  async 'a claim gets past any number of parked jobs'(t) {
    await t.add(...metered(numbered(1200)), 'free');
    same(idsOf(await (await t.worker()).takeAll()), ['j0', 'j1', 'free']);
  },
};
