import assert from 'node:assert/strict';
import { type NewJob, parentFailure } from '../../../store/contract/index.js';
import { has, OOPS, same } from '../checks.js';
import { forEachEnding } from '../endings.js';
import { BRIEF, HOUR } from '../patience.js';
import { type Cases, idsOf, numbered, type Sketch } from '../trial.js';

function child(id: string, ids: Iterable<string>, rest: Partial<NewJob> = {}): Sketch {
  return { id, parents: { ids: [...ids], runAnyway: false }, ...rest };
}

function loyal(id: string, ids: Iterable<string>): Sketch {
  return { id, parents: { ids: [...ids], runAnyway: true } };
}

export const parents: Cases = {
  async 'a diamond runs in order, and a claim has its parents in the order given'(t) {
    await t.add('a', child('b', 'a'), child('c', 'a'), child('d', 'cb'));
    has(await t.record('d'), { state: 'blocked', parents: ['c', 'b'] });
    const worker = await t.worker();
    await worker.completes('a');
    const middle = await worker.takeAll();
    same(idsOf(middle).sort(), ['b', 'c']);
    for (const claim of middle) {
      await worker.findsNothing();
      await worker.complete(claim, `"${claim.id}"`);
    }
    const [d] = await worker.take('d');
    assert.equal(d.parents?.length, 2);
    has(d.parents[0], { id: 'c', name: 'job', queue: 'q', state: 'completed', result: '"c"' });
    has(d.parents[1], { id: 'b', result: '"b"' });
  },

  async 'an unknown or untracked parent is refused, and nothing is written'(t) {
    const unique = { key: 'k', until: 'finished' } as const;
    await t.add('a', { id: 'u', keep: 0 });
    same(await t.offer(child('b', 'ax', { unique }), child('c', 'u'), { id: 'd', unique }), [
      { kind: 'unknown-parent', id: 'x' },
      { kind: 'unknown-parent', id: 'u' },
      { kind: 'added' },
    ]);
    same([await t.states('b', 'c'), await t.ids('blocked')], [[undefined, undefined], []]);
  },

  async 'a parent may be running, or have ended already'(t) {
    await t.add('a', 'b', 'c');
    const worker = await t.worker();
    await worker.completes('a', '1');
    await worker.fails('b');
    const [c] = await worker.take('c');
    await t.add(child('x', 'a'), child('y', 'ab'), loyal('z', 'b'), child('w', 'ac'));
    same(await t.states(...'xyzw'), ['waiting', 'failed', 'waiting', 'blocked']);
    has(await t.record('y'), { error: parentFailure('b', 'failed') });
    await worker.complete(c);
    const [x, z] = await worker.take('x', 'z', 'w');
    has(x.parents?.[0], { result: '1' });
    has(z.parents?.[0], { state: 'failed', error: OOPS });
  },

  ...forEachEnding(
    (ending) => `dependents go on or fail once their parent ${ending}`,
    async (t, end, ending) => {
      await t.add('a', child('b', 'a'), loyal('c', 'a'));
      await end();
      const fate = ending === 'fails' ? 'failed' : 'cancelled';
      const completed = ending.endsWith('completes');
      const error = completed ? undefined : parentFailure('a', fate);
      has(await t.record('b'), { state: completed ? 'waiting' : 'failed', error });
      const c = (await (await t.worker()).takeAll()).find(({ id }) => id === 'c');
      has(c?.parents?.[0], { id: 'a', state: completed ? 'completed' : fate });
    },
  ),

  async 'a retry of the parent is no end'(t) {
    await t.add('a', loyal('b', 'a'));
    const worker = await t.worker();
    await worker.retry((await worker.take('a'))[0], HOUR);
    same(await t.states('b'), ['blocked']);
  },

  async 'a failure goes all the way down in one step, and frees keys'(t) {
    const ids = numbered(40);
    const unique = { key: 'k', until: 'finished' } as const;
    await t.add('j0', ...ids.slice(1).map((id, index) => child(id, [`j${index}`])));
    await t.add({ id: 'slow', delay: HOUR }, child('last', ['slow', 'j39'], { unique, keep: 0 }));
    await (await t.worker()).fails('j0');
    has(await t.record('j39'), { state: 'failed', error: parentFailure('j38', 'failed') });
    has(await t.store.inspection.counts(), { failed: 41, totals: { processed: 1, failed: 41 } });
    await t.add({ id: 'heir', unique });
  },

  async 'a delay runs while the job waits for its parents'(t) {
    await t.add('a', child('soon', 'a', { delay: BRIEF }), child('far', 'a', { delay: HOUR }));
    await t.pass(BRIEF);
    await t.promote();
    same(await t.states('soon', 'far'), ['blocked', 'blocked']);
    await (await t.worker()).completes('a');
    same(await t.states('soon', 'far'), ['waiting', 'delayed']);
  },

  async 'a parent is remembered after its own record has gone'(t) {
    await t.add({ id: 'a', keep: 1 }, 'b', child('c', 'ab'));
    const worker = await t.worker();
    await worker.completes('a', '1');
    await t.pass(1);
    await t.tidy();
    await worker.completes('b', '2');
    await t.store.inspection.forget('b');
    await worker.retry((await worker.take('c'))[0]);
    const [c] = await worker.take('c');
    same([c.parents?.[0]?.result, c.parents?.[1]?.result], ['1', '2']);
  },

  async 'a dependent that was cancelled or removed stays so'(t) {
    await t.add('a', child('b', 'a'), child('c', 'a'));
    await t.store.inspection.cancel('b');
    await t.store.inspection.remove('blocked', {});
    const worker = await t.worker();
    await worker.completes('a');
    await worker.findsNothing();
    same(await t.states('b', 'c'), ['cancelled', undefined]);
  },

  async 'a job that is retried by hand faces its parents anew'(t) {
    await t.add('a', child('b', 'a'));
    const worker = await t.worker();
    await worker.fails('a');
    assert.equal(await t.store.inspection.retry({ ids: ['b'] }), 1);
    has(await t.record('b'), { state: 'failed', error: parentFailure('a', 'failed') });
    assert.equal(await t.store.inspection.retry({}), 2);
    same(await t.states('a', 'b'), ['waiting', 'blocked']);
    has(await t.record('b'), { error: undefined, finishedAt: undefined });
    await worker.completes('a', '1');
    has((await worker.take('b'))[0].parents?.[0], { state: 'completed', result: '1' });
  },

  async 'parents that end together on two connections free their dependent'(t) {
    const [one, two] = [await t.worker(), await t.worker({}, await t.connect())];
    for (const id of numbered(5)) {
      await t.add(`${id}a`, `${id}b`, child(id, [`${id}a`, `${id}b`]));
      const [[a], [b]] = [await one.take(`${id}a`), await two.take(`${id}b`)];
      await Promise.all([one.complete(a), two.complete(b)]);
      await one.completes(id);
    }
  },
};
