import assert from 'node:assert/strict';
import type { LockRule } from '../../../store/contract/index.js';
import { between, has, OOPS, same } from '../checks.js';
import { forEachEnding } from '../endings.js';
import { BRIEF, HOUR } from '../patience.js';
import { type Cases, idsOf, numbered, type Trial } from '../trial.js';

const lock: LockRule = { key: 'k', limit: 1, wait: true };
const tried: LockRule = { ...lock, wait: false };

function locked(ids: Iterable<string>, rule = lock): { id: string; lock: LockRule }[] {
  return [...ids].map((id) => ({ id, lock: rule }));
}

async function holders(t: Trial): Promise<string[]> {
  const held = await t.store.inspection.locks({ limit: 10 });
  return idsOf(held.flatMap((record) => record.holders)).sort();
}

export const locks: Cases = {
  async 'jobs on one key run one at a time and in order, while others go on'(t) {
    await t.add(...locked('ab'), { id: 'c', lock, priority: 9, keep: 0 }, 'free');
    same(await t.states('a', 'b'), ['waiting', 'blocked']);
    const worker = await t.worker();
    const [a] = await worker.take('a', 'free');
    has(a, { lock: 'held' });
    await worker.findsNothing();
    await worker.complete(a);
    await worker.completes('b');
    await worker.completes('c');
    same(await holders(t), []);
  },

  async 'a limit lets so many hold the key, across queues'(t) {
    const two = { ...lock, limit: 2 };
    await t.add(...locked('ab', two), { id: 'c', lock: two, queue: 'other' }, ...locked('d', two));
    const worker = await t.worker({ queues: ['q', 'other'] });
    const [, b] = await worker.take('a', 'b');
    await worker.findsNothing();
    await worker.complete(b);
    same(idsOf(await worker.takeAll()), ['c']);
  },

  async 'a holder keeps its slot through retries, releases and crashes'(t) {
    await t.add(...locked('ab'));
    const dead = await t.mortal();
    await dead.retry((await dead.take('a'))[0], HOUR);
    await dead.findsNothing();
    await t.hasten('a');
    await dead.settle((await dead.take('a'))[0], { kind: 'release' });
    await dead.take('a');
    await t.sweep(dead);
    same(idsOf(await (await t.worker()).takeAll()), ['a']);
  },

  ...forEachEnding(
    (ending) => `the next in line gets the slot once its holder ${ending}`,
    async (t, end) => {
      await t.add(...locked('abc'));
      await end();
      same(await t.states('b', 'c'), ['waiting', 'blocked']);
      same(await holders(t), ['b']);
    },
  ),

  ...forEachEnding(
    (ending) => `a lock that is only tried is free once its holder ${ending}`,
    async (t, end) => {
      await t.add(...locked('a', tried));
      await end();
      same(await holders(t), []);
    },
  ),

  async 'a job that is cancelled or removed leaves the line'(t) {
    await t.add(...locked('abcd'));
    await t.store.inspection.cancel('b');
    assert.equal(await t.store.inspection.remove('blocked', { ids: ['c'] }), 1);
    const worker = await t.worker();
    await worker.completes('a');
    await worker.completes('d');
    same(await holders(t), []);
  },

  async 'remove leaves alone the job that gets the slot by it'(t) {
    await t.add(...locked('ab'));
    assert.equal(await t.store.inspection.remove('waiting', {}), 1);
    same(await t.states('a', 'b'), [undefined, 'waiting']);
  },

  async 'a job asks for its slot only when it is due and free of its parents'(t) {
    const parents = { ids: ['parent'], runAnyway: false };
    await t.add('parent', { id: 'child', lock, parents }, { id: 'late', lock, delay: HOUR });
    same(await holders(t), []);
    await t.add(...locked('a'));
    await t.hasten('late');
    await (await t.worker()).completes('parent');
    has((await t.store.inspection.locks({ limit: 1 }))[0], { next: ['late', 'child'] });
    same(await t.states('late', 'child'), ['blocked', 'blocked']);
  },

  async 'a job that is retried by hand joins the line anew'(t) {
    await t.add(...locked('abc'));
    await (await t.worker()).fails('a');
    await t.store.inspection.retry({});
    has((await t.store.inspection.locks({ limit: 1 }))[0], { next: ['c', 'a'] });
  },

  async 'a job that does not wait is claimed as busy, and frees nothing'(t) {
    await t.add(...locked('abc', tried));
    same(await holders(t), []);
    const worker = await t.worker();
    const [a, b] = await worker.take('a', 'b');
    same([a.lock, b.lock], ['held', 'busy']);
    await worker.settle(b, { kind: 'cancel' });
    has((await worker.take('c'))[0], { lock: 'busy' });
    same(await holders(t), ['a']);
  },

  async 'a job that does not wait holds its slot for one run, and hands it to the line'(t) {
    await t.add(...locked('a', tried));
    const dead = await t.mortal();
    await dead.retry((await dead.take('a'))[0]);
    same(await holders(t), []);
    has((await dead.take('a'))[0], { lock: 'held' });
    await t.add(...locked('b'));
    await t.sweep(dead);
    same(await holders(t), ['b']);
    has((await (await t.worker()).take('a'))[0], { lock: 'busy' });
  },

  async 'a slow holder loses its slot, and is told so'(t) {
    await t.add(...locked('a', { ...lock, timeout: BRIEF }), ...locked('bc'));
    await t.pass(BRIEF);
    await t.promote();
    same(await holders(t), ['a']);
    const worker = await t.worker();
    const before = await t.store.now();
    const [a] = await worker.take('a');
    await worker.takeWhenDue('b');
    between(await t.store.now(), before + BRIEF, Infinity);
    await worker.update(a, { lockFor: HOUR });
    assert.equal(await worker.report(a, { kind: 'complete' }), 'lock-lapsed');
    same(await t.states('a', 'b', 'c'), ['completed', 'running', 'blocked']);
    same(await holders(t), ['b']);
  },

  async 'a job that lost its slot joins the line again when it retries'(t) {
    await t.add(...locked('a', { ...lock, timeout: 1 }), ...locked('bc'));
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await worker.takeWhenDue('b');
    assert.equal(await worker.report(a, { kind: 'retry', delay: 0, error: OOPS }), 'lock-lapsed');
    has((await t.store.inspection.locks({ limit: 1 }))[0], { next: ['c', 'a'] });
  },

  async 'a timeout ends with its run'(t) {
    await t.add(...locked('a', { ...lock, timeout: BRIEF }), ...locked('b'));
    const worker = await t.worker();
    await worker.retry((await worker.take('a'))[0], HOUR);
    await t.pass(BRIEF);
    await t.promote();
    same(await holders(t), ['a']);
  },

  async 'lockFor moves the moment at which a lock lapses'(t) {
    await t.add(...locked('a', { ...lock, timeout: BRIEF }), ...locked('b'));
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await worker.update(a, { lockFor: HOUR });
    await t.pass(BRIEF);
    between((await t.promote()).nextIn, 1, HOUR);
    same(await holders(t), ['a']);
    await worker.update(a, { lockFor: 1 });
    await worker.takeWhenDue('b');
  },

  async 'a gate attaches a lock, and puts the job at the front or in line'(t) {
    await t.add('a', { id: 'b', keep: 0 }, 'c');
    const worker = await t.worker();
    const claims = await worker.take('a', 'b');
    await worker.exchange({ outcomes: claims.map(({ token }) => ({ kind: 'gate', token, lock })) });
    same(await t.ids('blocked'), ['b']);
    const [a] = await worker.take('a', 'c');
    has(a, { lock: 'held', attempt: 1 });
    await worker.complete(a);
    has((await worker.take('b'))[0], { lock: 'held', attempt: 1 });
  },

  async 'locks are shown with their holders and the first ten in line'(t) {
    const ids = numbered(13);
    await t.add(...locked(ids), ...locked('x', { ...lock, key: 'other' }));
    await (await t.worker()).take('j0');
    const { inspection } = t.store;
    same(await inspection.locks({ key: 'k', limit: 5 }), [
      { key: 'k', holders: [{ id: 'j0', running: true }], waiting: 12, next: ids.slice(1, 11) },
    ]);
    same(await inspection.locks({ key: 'other', limit: 5 }), [
      { key: 'other', holders: [{ id: 'x', running: false }], waiting: 0, next: [] },
    ]);
    same(await inspection.locks({ key: 'unknown', limit: 5 }), []);
    assert.equal((await inspection.locks({ limit: 1 })).length, 1);
  },

  async 'of many that ask at once, one gets the slot'(t) {
    const stores = await Promise.all([t.connect(), t.connect(), t.connect()]);
    const batch = (index: number) => locked(numbered(3, `${index}-`)).map((job) => t.job(job));
    await Promise.all(stores.map((store, index) => store.jobs.add(batch(index))));
    same([(await t.ids('waiting')).length, (await t.ids('blocked')).length], [1, 8]);
  },
};
