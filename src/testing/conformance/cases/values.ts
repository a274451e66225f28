import assert from 'node:assert/strict';
import { same } from '../checks.js';
import { BRIEF, HOUR } from '../patience.js';
import { type Cases, randomNamespace } from '../trial.js';

export const values: Cases = {
  async 'values are set, read in order and deleted'(t) {
    const { values } = t.store;
    await values.set('a', '1', HOUR);
    await values.set('a', '2', HOUR);
    await values.set('empty', '', 3e13);
    same(await values.get(['empty', 'unknown', 'a', 'a']), ['', undefined, '2', '2']);
    same(await (await t.connect(randomNamespace())).values.get(['a']), [undefined]);
    await values.delete(['a', 'unknown']);
    await values.delete([]);
    same(await values.get(['a', 'empty']), [undefined, '']);
    same(await values.get([]), []);
  },

  async 'an expired value is absent, with no tidy'(t) {
    const { values } = t.store;
    await values.set('set', '1', BRIEF);
    await values.swap('swapped', undefined, '1', BRIEF);
    await values.set('renewed', '1', BRIEF);
    await values.set('renewed', '1', HOUR);
    await t.pass(BRIEF);
    same(await values.get(['set', 'swapped', 'renewed']), [undefined, undefined, '1']);
    assert.equal(await values.swap('set', '1', '2', HOUR), false);
    assert.equal(await values.swap('set', undefined, '2', HOUR), true);
    await t.tidy();
    same(await values.get(['set', 'renewed']), ['2', '1']);
  },

  async 'swap compares exactly, and tells absent from empty'(t) {
    const swap = (from?: string, to?: string) => t.store.values.swap('k', from, to, HOUR);
    same([await swap('', 'a'), await swap(), await swap(undefined, '')], [false, true, true]);
    same([await swap(), await swap(undefined, 'a'), await swap('', 'a')], [false, false, true]);
    same([await swap('A', 'b'), await swap('a ', 'b'), await swap('a', 'a')], [false, false, true]);
    same([await swap('b'), await swap('a')], [false, true]);
    same(await t.store.values.get(['k']), [undefined]);
  },

  async 'of many that swap at once, one wins'(t) {
    const stores = await Promise.all([t.connect(), t.connect(), t.connect()]);
    let held: string | undefined;
    for (const round of ['a', 'b']) {
      const swaps = stores.map(({ values }, index) => values.swap('k', held, round + index, HOUR));
      const won = await Promise.all(swaps);
      same(won.filter(Boolean), [true]);
      held = round + won.indexOf(true);
      same(await t.store.values.get(['k']), [held]);
    }
  },

  async 'keys and values may be long'(t) {
    const keys = ['a', 'b'].map((end) => 'k'.repeat(5000) + end);
    const value = 'é'.repeat(300_000);
    await t.store.values.set(keys[0] as string, value, HOUR);
    same(await t.store.values.get(keys), [value, undefined]);
  },
};
