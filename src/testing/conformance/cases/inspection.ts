import assert from 'node:assert/strict';
import { between, has, same } from '../checks.js';
import { HOUR } from '../patience.js';
import { type Cases, idsOf, numbered } from '../trial.js';

export const inspection: Cases = {
  async 'each queue is emptied before the next is tried'(t) {
    await t.add({ id: 'c', queue: 'low', priority: 100 }, 'a', 'b', { id: 'd', queue: 'low' });
    await (await t.worker({ queues: ['empty', 'q', 'low'] })).take('a', 'b', 'c');
  },

  async 'released jobs go to the front unchanged, in the order given'(t) {
    await t.add('a', 'b', 'c', 'd');
    const worker = await t.worker();
    const [a, b, c] = await worker.take('a', 'b', 'c');
    const outcomes = [b, c, a].map(({ token }) => ({ kind: 'release', token }) as const);
    await worker.exchange({ outcomes });
    const [again] = await worker.take('b', 'c', 'a', 'd');
    assert.equal(again.attempt, 1);
    assert.ok(!again.crashes);
  },

  async 'a job that goes to the front stays behind higher priorities'(t) {
    await t.add('a', 'b');
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await t.add({ id: 'urgent', priority: 1 });
    await worker.settle(a, { kind: 'release' });
    await worker.take('urgent', 'a', 'b');
  },

  async 'waiting jobs are listed in the order in which they will run, page by page'(t) {
    const ids = numbered(12);
    await t.add({ id: 'low', priority: -1 }, ...ids, { id: 'high', priority: 1, keep: 0 });
    await t.add({ id: 'x', queue: 'other', name: 'mail' });
    for (const limit of [1, 5, 14]) {
      same(await t.ids('waiting', { queue: 'q' }, limit), ['high', ...ids, 'low']);
    }
    same((await t.ids('waiting', {}, 4)).sort(), ['high', ...ids, 'low', 'x'].sort());
    same(await t.ids('waiting', { name: 'mail' }, 2), ['x']);
    same(await t.ids('waiting', { queue: 'q', ids: ['j7', 'x', 'high'] }), ['high', 'j7']);
    same(await t.ids('waiting', { queue: 'unknown' }), []);
    same(await t.ids('waiting', { ids: [] }), []);
  },

  async 'running and blocked jobs are listed, and completed ones if they are tracked'(t) {
    const parents = { ids: ['d'], runAnyway: false };
    await t.add('a', { id: 'b', keep: 0 }, 'c', 'd', { id: 'e', keep: 0 });
    await t.add({ id: 'f', parents, keep: 0 });
    const worker = await t.worker();
    for (const id of 'abc') await worker.completes(id, '1');
    await worker.take('d', 'e');
    same(await t.ids('completed', {}, 1), ['c', 'a']);
    same((await t.ids('running', {}, 1)).sort(), ['d', 'e']);
    has((await t.list('blocked'))[0], { id: 'f', state: 'blocked', parents: ['d'] });
    same(await t.ids('running', { queue: 'other' }), []);
  },

  async 'counts are by queue and state, with totals'(t) {
    const { inspection } = t.store;
    same(await inspection.counts(), { queues: [], failed: 0, totals: { processed: 0, failed: 0 } });
    const worker = await t.worker();
    await t.add({ id: 'a', keep: 0 }, 'b', 'c', 'd', 'e');
    await worker.completes('a');
    await worker.fails('b');
    await worker.retry((await worker.take('c'))[0], HOUR);
    await worker.settle((await worker.take('d', 'e'))[0], { kind: 'cancel' });
    const before = await t.store.now();
    await t.add('f', { id: 'g', priority: -1, keep: 0 }, { id: 'h', queue: 'other', delay: HOUR });
    await t.add({ id: 'i', parents: { ids: ['f'], runAnyway: false } });
    const { queues, ...rest } = await inspection.counts();
    same(rest, { failed: 1, totals: { processed: 2, failed: 1 } });
    const [other, q] = queues;
    same(other, { name: 'other', paused: false, waiting: 0, delayed: 1, blocked: 0, running: 0 });
    has(q, { name: 'q', paused: false, waiting: 2, delayed: 1, blocked: 1, running: 1 });
    between(q?.oldestAt, before, await t.store.now());
    await inspection.remove('failed', {});
    has(await inspection.counts(), { failed: 0, totals: rest.totals });
  },

  async 'remove deletes the matching jobs without trace'(t) {
    const { inspection } = t.store;
    await t.add({ id: 'a', ownId: true }, { id: 'b', name: 'mail', keep: 0 }, 'c');
    await t.add({ id: 'd', delay: HOUR }, { id: 'e', queue: 'other' });
    assert.equal(await inspection.remove('waiting', { name: 'mail' }), 1);
    assert.equal(await inspection.remove('waiting', { ids: ['a', 'd'] }), 1);
    assert.equal(await inspection.remove('delayed', {}), 1);
    assert.equal(await inspection.remove('waiting', { queue: 'other' }), 1);
    same(await t.states(...'acde'), [undefined, 'waiting', undefined, undefined]);
    same(await t.ids('cancelled'), []);
    await t.add({ id: 'a', ownId: true });
    const worker = await t.worker();
    await worker.fails('c', 'a');
    await inspection.remove('failed', { ids: ['a'] });
    same(await t.states('a', 'c'), [undefined, 'failed']);
  },

  async 'calls on many jobs reach them all'(t) {
    const { inspection } = t.store;
    const ids = numbered(1300);
    await t.add(...ids.map((id) => ({ id, delay: HOUR })));
    assert.equal(await inspection.runNow({}), ids.length);
    while ((await t.promote()).nextIn === 0);
    same((await t.ids('waiting', {}, 500)).sort(), ids.sort());
    assert.equal(await inspection.remove('waiting', { queue: 'q' }), ids.length);
    has((await inspection.counts()).queues[0], { waiting: 0, delayed: 0 });
  },

  async 'a paused queue takes jobs and gives none'(t) {
    await t.store.inspection.pause('q', true);
    same(await t.store.jobs.queues(), ['q']);
    await t.add('a', { id: 'b', queue: 'other' });
    const worker = await t.worker({ queues: ['q', 'other'] });
    await worker.take('b');
    await worker.findsNothing();
    has((await t.store.inspection.counts()).queues[1], { name: 'q', paused: true, waiting: 1 });
    await t.store.inspection.pause('q', false);
    await worker.take('a');
  },

  async 'a queue is known until it is dropped, which unfinished jobs prevent'(t) {
    const { inspection, jobs } = t.store;
    const parents = { ids: ['b'], runAnyway: false };
    await t.add('a', { id: 'b', queue: 'late', delay: HOUR }, { id: 'c', queue: 'held', parents });
    for (const queue of ['q', 'late', 'held']) assert.ok(!(await inspection.dropQueue(queue)));
    const worker = await t.worker();
    const [a] = await worker.take('a');
    assert.equal(await inspection.dropQueue('q'), false);
    await worker.fail(a);
    await inspection.pause('q', true);
    same((await jobs.queues()).sort(), ['held', 'late', 'q']);
    assert.equal(await inspection.dropQueue('q'), true);
    same((await jobs.queues()).sort(), ['held', 'late']);
    await inspection.retry({});
    same((await jobs.queues()).sort(), ['held', 'late', 'q']);
    same(idsOf(await worker.takeAll()), ['a']);
  },
};
