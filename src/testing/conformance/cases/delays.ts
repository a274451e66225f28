import assert from 'node:assert/strict';
import { between, has, OOPS, same } from '../checks.js';
import { BRIEF, HOUR } from '../patience.js';
import { type Cases, idsOf, numbered } from '../trial.js';

export const delays: Cases = {
  async 'delayed jobs are listed by due time, and promote says when the first is due'(t) {
    same((await t.promote()).nextIn, undefined);
    const before = await t.store.now();
    await t.add({ id: 'a', delay: 3 * HOUR }, { id: 'b', at: before + 2 * HOUR }, 'now');
    await t.add({ id: 'c', delay: HOUR, keep: 0, queue: 'other' });
    same(await t.ids('delayed', {}, 2), ['c', 'b', 'a']);
    has(await t.record('b'), { state: 'delayed', runAt: before + 2 * HOUR });
    const { jobs, nextIn } = await t.promote();
    const after = await t.store.now();
    between((await t.record('a'))?.runAt, before + 3 * HOUR, after + 3 * HOUR);
    same(jobs, []);
    between(nextIn, HOUR - (after - before), HOUR);
  },

  async 'due jobs join the back of their queues, earliest first, in bounded steps'(t) {
    await t.add({ id: 'b', delay: BRIEF + 20 }, { id: 'c', delay: BRIEF + 40, keep: 0 });
    await t.add('first', { id: 'urgent', delay: BRIEF + 60, priority: 1 });
    await t.pass(BRIEF + 60);
    const step = await t.store.jobs.promote({ limit: 2, report: true });
    same([idsOf(step.jobs), step.nextIn], [['b', 'c'], 0]);
    has(step.jobs[1], { name: 'job', queue: 'q', args: '[]' });
    same((await t.store.jobs.promote({ limit: 2, report: false })).jobs, []);
    await (await t.worker()).take('urgent', 'first', 'b', 'c');
  },

  async 'jobs that are due together keep their order, and each is promoted once'(t) {
    const ids = numbered(30);
    await t.add(...ids.map((id) => ({ id, delay: BRIEF })));
    await t.pass(BRIEF);
    const steps = await Promise.all([
      t.store.jobs.promote({ limit: 100, report: true }),
      t.promote(),
    ]);
    same(idsOf(steps.flatMap(({ jobs }) => jobs)).sort(), [...ids].sort());
    await (await t.worker()).take(...ids);
  },

  async 'a retry waits among the delayed jobs, with its attempt and error'(t) {
    await t.add('a');
    const worker = await t.worker();
    const before = await t.store.now();
    await worker.retry((await worker.take('a'))[0], HOUR);
    const [a] = await t.list('delayed', { error: OOPS.name });
    has(a, { id: 'a', state: 'delayed', attempt: 2, error: OOPS, worker: undefined });
    between(a?.runAt, before + HOUR, (await t.store.now()) + HOUR);
    same(await t.ids('failed'), []);
    await worker.findsNothing();
  },

  async 'runNow makes the matching jobs due'(t) {
    await t.add({ id: 'a', delay: HOUR }, { id: 'b', delay: HOUR, name: 'mail', keep: 0 }, 'c');
    assert.equal(await t.store.inspection.runNow({ name: 'mail' }), 1);
    assert.equal(await t.store.inspection.runNow({ ids: ['c'] }), 0);
    await t.promote();
    const [, b] = await (await t.worker()).take('c', 'b');
    between(b.dueAt, 1, await t.store.now());
    same(await t.ids('delayed'), ['a']);
  },
};
