import assert from 'node:assert/strict';
import type { NewJob, UniqueRule } from '../../../store/contract/index.js';
import { between, has, same } from '../checks.js';
import { forEachEnding } from '../endings.js';
import { BRIEF, HOUR } from '../patience.js';
import type { Cases, Sketch, Trial } from '../trial.js';

function keyed(id: string, rule: Partial<UniqueRule> = {}, rest: Partial<NewJob> = {}): Sketch {
  return { id, unique: { key: 'k', until: 'finished', ...rule }, ...rest };
}

function debounced(id: string, rest?: Partial<NewJob>): Sketch {
  return keyed(id, { until: 'started', replace: true }, rest);
}

async function isOwnedBy(t: Trial, id: string): Promise<void> {
  same(await t.offer(keyed('rival')), [{ kind: 'duplicate', id }]);
}

const LOCK = { key: 'lock', limit: 1, wait: true };

export const unique: Cases = {
  async 'one job owns a key, within a batch too, and a duplicate leaves no trace'(t) {
    const answers = await t.offer(keyed('a'), keyed('b'), keyed('c', { key: 'other' }));
    same(answers, [{ kind: 'added' }, { kind: 'duplicate', id: 'a' }, { kind: 'added' }]);
    same(await t.states('b'), [undefined]);
    same(await t.ids('waiting'), ['a', 'c']);
  },

  async 'of many that ask at once, one gets the key'(t) {
    const stores = await Promise.all([t.connect(), t.connect(), t.connect()]);
    const asks = stores.map((store, index) => store.jobs.add([t.job(keyed(`j${index}`))]));
    const answers = (await Promise.all(asks)).flat().filter(({ kind }) => kind !== 'added');
    const duplicate = { kind: 'duplicate', id: (await t.ids('waiting')).join() };
    same(answers, [duplicate, duplicate]);
  },

  async 'the id is checked first, then the parents, then the key'(t) {
    await t.add(keyed('a'), 'b');
    const parents = { ids: ['nobody'], runAnyway: false };
    same(await t.offer(keyed('b', {}, { ownId: true, parents }), keyed('c', {}, { parents })), [
      { kind: 'same-id', id: 'b' },
      { kind: 'unknown-parent', id: 'nobody' },
    ]);
  },

  async 'until finished, the key is held through delays, retries and crashes'(t) {
    await t.add(keyed('a', {}, { delay: HOUR, keep: 0 }));
    await isOwnedBy(t, 'a');
    await t.hasten('a');
    const dead = await t.mortal();
    await dead.retry((await dead.take('a'))[0]);
    await dead.take('a');
    await isOwnedBy(t, 'a');
    await t.sweep(dead);
    await isOwnedBy(t, 'a');
    await (await t.worker()).completes('a');
    await t.add(keyed('b'));
  },

  ...forEachEnding(
    (ending) => `a key is free once its job ${ending}`,
    async (t, end) => {
      await t.add(keyed('a'));
      await end();
      await t.add(keyed('b'));
    },
  ),

  async 'until started, the claim frees the key, and the end leaves the next owner alone'(t) {
    await t.add(keyed('a', { until: 'started' }));
    await isOwnedBy(t, 'a');
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await t.add(keyed('b', { until: 'started' }));
    await worker.complete(a);
    await isOwnedBy(t, 'b');
  },

  async 'a claim that is busy, or parked by a rate, is no start'(t) {
    const lock = { ...LOCK, wait: false };
    const rate = { key: 'rate', max: 1, per: HOUR };
    await t.add({ id: 'holder', lock, rate }, keyed('a', { until: 'started' }, { lock }));
    await t.add(keyed('b', { key: 'other', until: 'started' }, { rate }));
    const worker = await t.worker();
    await worker.take('holder', 'a');
    await worker.findsNothing();
    await isOwnedBy(t, 'a');
    same(await t.offer(keyed('c', { key: 'other' })), [{ kind: 'duplicate', id: 'b' }]);
  },

  async 'a ttl frees the key, counted from the due time'(t) {
    await t.add(keyed('a', { ttl: BRIEF }), keyed('far', { key: 'far', ttl: 1 }, { delay: HOUR }));
    await t.pass(BRIEF);
    await t.add(keyed('b'));
    await (await t.worker()).completes('a');
    await isOwnedBy(t, 'b');
    same(await t.offer(keyed('c', { key: 'far' })), [{ kind: 'duplicate', id: 'far' }]);
  },

  async 'a job that is retried by hand takes its key if that is free'(t) {
    const worker = await t.worker();
    await t.add(keyed('a'));
    await worker.fails('a');
    await t.store.inspection.retry({});
    await isOwnedBy(t, 'a');
    await worker.fails('a');
    await t.add(keyed('b', {}, { delay: HOUR }));
    assert.equal(await t.store.inspection.retry({}), 1);
    await worker.completes('a');
    await isOwnedBy(t, 'b');
  },

  async 'a due job that is replaced keeps its place and id'(t) {
    await t.add('first', debounced('a', { args: '[1]', meta: '{"m":1}', keep: 0 }), 'last');
    const answers = await t.offer(debounced('b', { args: '[2]', keep: 0 }));
    same(answers, [{ kind: 'replaced', id: 'a' }]);
    const [, a] = await (await t.worker()).take('first', 'a', 'last');
    has(a, { args: '[2]', meta: undefined });
  },

  async 'a job that is replaced takes the new time'(t) {
    const worker = await t.worker();
    await t.add(debounced('a'));
    const at = (await t.store.now()) + HOUR;
    await t.offer(debounced('b', { at }));
    has(await t.record('a'), { state: 'delayed', runAt: at });
    await t.offer(debounced('c', { at: at + 5, meta: '{"m":3}' }));
    has(await t.record('a'), { state: 'delayed', runAt: at + 5, meta: '{"m":3}' });
    await worker.findsNothing();
    await t.add('first');
    await t.offer(debounced('d', { args: '[4]' }));
    const [, a] = await worker.take('first', 'a');
    has(a, { args: '[4]' });
    between(a.dueAt, 1, await t.store.now());
    same(await t.ids('delayed'), []);
  },

  async 'while one runs, the next two become one run with the last arguments'(t) {
    const worker = await t.worker();
    await t.add(debounced('v1', { lock: LOCK }));
    const [v1] = await worker.take('v1');
    await t.add(debounced('v2', { lock: LOCK, args: '[2]' }), { id: 'behind', lock: LOCK });
    same(await t.offer(debounced('v3', { lock: LOCK, args: '[3]' })), [
      { kind: 'replaced', id: 'v2' },
    ]);
    await worker.findsNothing();
    await worker.complete(v1);
    has((await worker.take('v2'))[0], { args: '[3]' });
  },

  async 'a job that is replaced gives up its old lock, and takes the new lock and rate'(t) {
    await t.add(debounced('a', { lock: LOCK }), { id: 'b', lock: LOCK });
    const rate = { key: 'rate', max: 1, per: HOUR };
    await t.offer(debounced('c', { lock: { ...LOCK, key: 'new' }, rate }));
    same(await t.states('a', 'b'), ['waiting', 'waiting']);
    const [lock] = await t.store.inspection.locks({ key: 'new', limit: 1 });
    same(lock?.holders, [{ id: 'a', running: false }]);
    const claims = await (await t.worker()).takeAll();
    assert.equal(claims.find(({ id }) => id === 'a')?.metered, true);
  },

  async 'a running owner is not replaced'(t) {
    await t.add(keyed('a'));
    await (await t.worker()).take('a');
    same(await t.offer(debounced('b', { args: '[2]' })), [{ kind: 'duplicate', id: 'a' }]);
    has(await t.record('a'), { state: 'running', args: '[]' });
  },
};
