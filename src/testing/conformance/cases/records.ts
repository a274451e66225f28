import assert from 'node:assert/strict';
import { between, has, OOPS, same } from '../checks.js';
import { BRIEF, HOUR } from '../patience.js';
import { type Cases, idsOf, randomNamespace } from '../trial.js';

const NO_RUN = { worker: undefined, pid: undefined, startedAt: undefined, progress: undefined };

export const records: Cases = {
  async 'a record follows its job from enqueue to result'(t) {
    const job = { id: 'a', name: 'mail', args: '[1]', meta: '{"m":1}', priority: 7 };
    const before = await t.store.now();
    await t.add(job);
    const waiting = await t.record('a');
    has(waiting, { ...job, ...NO_RUN, queue: 'q', state: 'waiting', attempt: 1, runAt: undefined });
    between(waiting?.enqueuedAt, before, await t.store.now());

    const worker = await t.worker();
    const [a] = await worker.take('a');
    const running = await t.record('a');
    const run = { worker: worker.profile.id, pid: worker.profile.pid };
    has(running, { ...job, ...run, state: 'running', finishedAt: undefined });
    between(running?.startedAt, before, await t.store.now());

    await worker.complete(a, '{"ok":true}');
    const done = await t.record('a');
    has(done, { ...job, ...run, state: 'completed', result: '{"ok":true}', attempt: 1 });
    has(done, { enqueuedAt: waiting?.enqueuedAt, startedAt: running?.startedAt });
    between(done?.finishedAt, running?.startedAt ?? 0, await t.store.now());
  },

  async 'get answers in order, for tracked jobs only'(t) {
    await t.add('a', { id: 'b', keep: 0 });
    same(await t.states('b', 'a', 'unknown', 'a'), [undefined, 'waiting', undefined, 'waiting']);
    same(await t.states(), []);
    const [a, b] = await (await t.worker()).take('a', 'b');
    same([a.tracked, b.tracked], [true, false]);
    const other = await t.connect(randomNamespace());
    same(await other.inspection.get(['a']), [undefined]);
  },

  async 'updates are applied before outcomes, and a stale one is ignored'(t) {
    await t.add('a');
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await worker.update(a, { progress: '1', pid: 77 });
    await worker.update(a, { alone: true });
    has(await t.record('a'), { progress: '1', pid: 77 });
    const { token } = a;
    const outcomes = [{ kind: 'complete', token } as const];
    await worker.exchange({ updates: [{ token, progress: '2' }], outcomes });
    await worker.update(a, { progress: '3', pid: 78 });
    has(await t.record('a'), { state: 'completed', progress: '2', pid: 77, result: undefined });
  },

  async 'outcomes are applied before claims'(t) {
    await t.add('a');
    const worker = await t.worker();
    const [{ token }] = await worker.take('a');
    const { claims } = await worker.exchange({ outcomes: [{ kind: 'release', token }], max: 1 });
    same(idsOf(claims), ['a']);
  },

  async 'a job that goes back loses its run, and keeps its last error until it completes'(t) {
    await t.add('a');
    const worker = await t.worker();
    const [first] = await worker.take('a');
    await worker.update(first, { progress: '1' });
    await worker.retry(first);
    has(await t.record('a'), { ...NO_RUN, state: 'waiting', attempt: 2, error: OOPS });
    const [second] = await worker.take('a');
    await worker.update(second, { progress: '2' });
    await worker.settle(second, { kind: 'release' });
    has(await t.record('a'), { ...NO_RUN, state: 'waiting', attempt: 2, error: OOPS });
    await worker.settle((await worker.take('a'))[0], { kind: 'retry', delay: 0 });
    has(await t.record('a'), { attempt: 2, error: OOPS });
    await worker.completes('a');
    has(await t.record('a'), { state: 'completed', attempt: 2, error: undefined });
  },

  async 'a worker may end a job as cancelled, with a reason'(t) {
    await t.add('a');
    const worker = await t.worker();
    await worker.settle((await worker.take('a'))[0], { kind: 'cancel', error: OOPS });
    has(await t.record('a'), { state: 'cancelled', error: OOPS });
    same(await t.ids('failed'), []);
  },

  async 'records expire after keep, except those of unfinished and failed jobs'(t) {
    await t.add(...['a', 'b', 'c', 'd'].map((id) => ({ id, keep: BRIEF, ownId: true })));
    const worker = await t.worker();
    await worker.completes('a');
    await worker.fails('b');
    await t.store.inspection.cancel('c');
    await t.pass(BRIEF);
    await t.tidy();
    same(await t.states('a', 'b', 'c', 'd'), [undefined, 'failed', undefined, 'waiting']);
    same([await t.ids('completed'), await t.ids('cancelled')], [[], []]);
    await t.add({ id: 'a', ownId: true });
  },

  async 'a tracked job has its id until it is forgotten'(t) {
    const job = { id: 'a', ownId: true };
    const taken = { kind: 'same-id', id: 'a' };
    same(await t.offer(job, { ...job, args: '[2]' }), [{ kind: 'added' }, taken]);
    await (await t.worker()).completes('a');
    same(await t.offer(job), [taken]);
    has(await t.record('a'), { state: 'completed', args: '[]' });
    assert.equal(await t.store.inspection.forget('a'), true);
    await t.add(job);
    has(await t.record('a'), { state: 'waiting', finishedAt: undefined });
  },

  async 'the id that a tracked job was given may be sent again as an own id'(t) {
    await t.add('a');
    same(await t.offer({ id: 'a', ownId: true }), [{ kind: 'same-id', id: 'a' }]);
  },

  async 'an untracked job has its own id until it ends'(t) {
    const job = { id: 'a', ownId: true, keep: 0 };
    const worker = await t.worker();
    await t.add(job);
    const [a] = await worker.take('a');
    same(await t.offer(job), [{ kind: 'same-id', id: 'a' }]);
    await worker.complete(a);
    await t.add(job);
    await worker.fails('a');
    await t.add(job);
    same([await t.ids('failed'), await t.ids('waiting')], [['a'], ['a']]);
  },

  async 'of many that add one id at once, one gets in'(t) {
    const stores = await Promise.all([t.connect(), t.connect(), t.connect()]);
    const job = t.job({ id: 'a', ownId: true });
    const answers = await Promise.all(stores.map((store) => store.jobs.add([job])));
    same(answers.map(([answer]) => answer?.kind).sort(), ['added', 'same-id', 'same-id']);
    same(await t.ids('waiting'), ['a']);
  },

  async 'a forgotten job still runs, and stays in the failed list'(t) {
    const { inspection } = t.store;
    await t.add('a', { id: 'b', ownId: true }, { id: 'c', keep: 0 });
    const worker = await t.worker();
    await worker.fails('a');
    for (const id of ['a', 'b']) assert.equal(await inspection.forget(id), true);
    for (const id of ['a', 'b', 'c', 'unknown']) assert.equal(await inspection.forget(id), false);
    same(await t.states('a', 'b'), [undefined, undefined]);
    same(await t.offer({ id: 'b', ownId: true }), [{ kind: 'same-id', id: 'b' }]);
    await worker.completes('b');
    same([await t.ids('failed'), await t.ids('completed')], [['a'], []]);
  },

  async 'cancel ends a job that is not running'(t) {
    const { inspection } = t.store;
    const parents = { ids: ['b'], runAnyway: true };
    await t.add('a', { id: 'b', delay: HOUR }, { id: 'c', parents }, { id: 'd', keep: 0 });
    for (const id of ['a', 'c', 'b']) assert.equal(await inspection.cancel(id), true);
    for (const id of ['a', 'd', 'unknown']) assert.equal(await inspection.cancel(id), false);
    same(await t.states('a', 'b', 'c'), ['cancelled', 'cancelled', 'cancelled']);
    assert.ok((await t.record('a'))?.finishedAt);
    same(await t.ids('cancelled'), ['b', 'c', 'a']);
    same(idsOf(await (await t.worker()).takeAll()), ['d']);
  },

  async 'cancel marks a running job, which any outcome then ends as cancelled'(t) {
    const verdicts = [
      { kind: 'complete', result: '1' },
      { kind: 'fail', error: OOPS },
      { kind: 'release' },
      { kind: 'gate' },
      { kind: 'retry', delay: HOUR },
      { kind: 'cancel' },
    ] as const;
    const worker = await t.worker();
    const pulse = () => t.store.workers.beat(worker.profile.id, 'running');
    for (const verdict of verdicts) {
      await t.add(verdict.kind);
      const [claim] = await worker.take(verdict.kind);
      assert.equal(await t.store.inspection.cancel(claim.id), true);
      same(await t.states(claim.id), ['running']);
      same((await pulse()).cancelled, [claim.token]);
      same((await pulse()).cancelled, [claim.token]);
      const remark = await worker.report(claim, verdict);
      assert.equal(remark, verdict.kind === 'cancel' ? undefined : 'cancelled');
      has(await t.record(claim.id), { state: 'cancelled', result: undefined });
    }
    same((await pulse()).cancelled, []);
    same(await t.ids('failed'), []);
  },
};
