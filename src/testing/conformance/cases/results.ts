import { between, has, same } from '../checks.js';
import { BRIEF, HOUR } from '../patience.js';
import type { Cases, Sketch } from '../trial.js';

function cached(id: string, fresh = HOUR, stale = HOUR): Sketch {
  return { id, keep: 3 * HOUR, unique: { key: 'k', until: 'finished', cache: { fresh, stale } } };
}

export const results: Cases = {
  async 'a fresh result answers for new jobs'(t) {
    await t.add(cached('a'));
    same(await t.store.inspection.cached('k'), undefined);
    same(await t.offer(cached('b')), [{ kind: 'duplicate', id: 'a' }]);
    const before = await t.store.now();
    await (await t.worker()).completes('a', '42');
    same(await t.offer(cached('c')), [{ kind: 'cached', id: 'a' }]);
    const kept = await t.store.inspection.cached('k');
    has(kept, { id: 'a', result: '42' });
    between(kept?.freshFor, HOUR - ((await t.store.now()) - before), HOUR);
    same(await t.ids('waiting'), []);
  },

  async 'a stale result is served while one job refreshes it, and if that fails'(t) {
    const worker = await t.worker();
    await t.add(cached('a', BRIEF));
    await worker.completes('a', '1');
    await t.pass(BRIEF);
    await t.add(cached('b'));
    same(await t.offer(cached('c')), [{ kind: 'duplicate', id: 'b' }]);
    between((await t.store.inspection.cached('k'))?.freshFor, -HOUR, -1);
    await worker.fails('b');
    has(await t.store.inspection.cached('k'), { id: 'a', result: '1' });
    await t.add(cached('d'));
    await worker.completes('d');
    await t.store.inspection.forget('a');
    has(await t.store.inspection.cached('k'), { id: 'd', result: undefined });
  },

  async 'a result is gone after fresh and stale'(t) {
    await t.add(cached('a', BRIEF / 2, BRIEF / 2));
    await (await t.worker()).completes('a', '1');
    await t.pass(BRIEF);
    same(await t.store.inspection.cached('k'), undefined);
    await t.add(cached('b'));
  },

  async 'a result goes when its job is forgotten'(t) {
    await t.add(cached('a'));
    await (await t.worker()).completes('a', '1');
    await t.store.inspection.forget('a');
    same(await t.store.inspection.cached('k'), undefined);
    await t.add(cached('b'));
  },

  async 'invalidate drops a result, and leaves a waiting owner its key'(t) {
    await t.add(cached('a'));
    await (await t.worker()).completes('a', '1');
    await t.store.inspection.invalidate('k');
    same(await t.store.inspection.cached('k'), undefined);
    await t.add(cached('b'));
    await t.store.inspection.invalidate('k');
    same(await t.offer(cached('c')), [{ kind: 'duplicate', id: 'b' }]);
  },

  async 'a run that began before invalidate is not cached'(t) {
    const worker = await t.worker();
    await t.add(cached('a'));
    const [a] = await worker.take('a');
    await t.store.inspection.invalidate('k');
    await t.add(cached('b'));
    await worker.complete(a, '"old"');
    same(await t.store.inspection.cached('k'), undefined);
    await worker.completes('b', '"new"');
    has(await t.store.inspection.cached('k'), { id: 'b', result: '"new"' });
  },
};
