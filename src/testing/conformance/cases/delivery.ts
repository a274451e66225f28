import assert from 'node:assert/strict';
import { between, has, OOPS, same } from '../checks.js';
import { BRIEF, HOUR, until } from '../patience.js';
import { type Cases, idsOf, numbered, randomNamespace } from '../trial.js';

/** What every store does, even one that only carries jobs. */
export const delivery: Cases = {
  async 'a claim has the job as it was added'(t) {
    const job = { id: 'a', name: 'mail', args: '[{"to":"x"}]', meta: '{"m":1}' };
    const before = await t.store.now();
    await t.add(job);
    const [a] = await (await t.worker()).take('a');
    has(a, { ...job, queue: 'q', attempt: 1, lock: undefined, unreadable: undefined });
    between(a.dueAt, before, await t.store.now());
    assert.equal(a.tracked, t.store.capabilities.state);
    assert.ok(!a.crashes && !a.crashesAlone && !a.metered && !a.parents?.length);
  },

  async 'an empty batch and an empty queue give nothing'(t) {
    same(await t.offer(), []);
    await (await t.worker()).findsNothing();
  },

  async 'jobs come first in, first out, each with a token of its own'(t) {
    const ids = numbered(90);
    await t.add(...ids.slice(0, 60));
    await t.add(...ids.slice(60));
    const claims = await (await t.worker()).take(...ids);
    assert.equal(new Set(claims.map(({ token }) => token)).size, ids.length);
  },

  async 'higher priorities go first, and equals in order'(t) {
    const priorities = { a: 0, b: -100, c: 100, d: 1, e: 0, f: -1, g: 100, h: -1 };
    await t.add(...Object.entries(priorities).map(([id, priority]) => ({ id, priority })));
    await (await t.worker()).take(...'cgdaefhb');
  },

  async 'a worker gets no more than it asks for, and only from its queues'(t) {
    await t.add('a', 'b', { id: 'c', queue: 'other' });
    const worker = await t.worker();
    same((await worker.exchange({ max: 0 })).claims, []);
    await worker.take('a');
    await worker.take('b');
    await worker.findsNothing();
    await worker.findsNothing([]);
  },

  async 'workers on several connections get each job once'(t) {
    const ids = numbered(200);
    await t.add(...ids);
    const seen: string[] = [];
    const drain = async (): Promise<void> => {
      const worker = await t.worker({ concurrency: 7 }, await t.connect());
      await until('all are claimed', async () => {
        const { claims } = await worker.exchange({ max: 7 });
        seen.push(...idsOf(claims));
        const outcomes = claims.map(({ token }) => ({ kind: 'complete', token }) as const);
        same((await worker.exchange({ outcomes })).remarks, []);
        return seen.length >= ids.length;
      });
    };
    await Promise.all([drain(), drain(), drain()]);
    same(seen.sort(), ids.sort());
  },

  async 'the latest exchange sent again gets the same reply'(t) {
    await t.add('a', 'b', 'c');
    const worker = await t.worker();
    const [a] = await worker.take('a');
    const outcomes = [
      { kind: 'retry', token: a.token, delay: HOUR, error: OOPS },
      { kind: 'complete', token: a.token },
    ] as const;
    const request = worker.request({ outcomes: [...outcomes], max: 1 });
    const reply = await t.store.jobs.exchange(request);
    same(reply.remarks, [{ token: a.token, kind: 'stale' }]);
    const again = await t.store.jobs.exchange(request);
    same([again.claims, again.remarks], [reply.claims, reply.remarks]);
    await worker.take(...['b', 'c'].slice(reply.claims.length));
  },

  async 'an earlier exchange claims nothing'(t) {
    const worker = await t.worker();
    const early = worker.request({ max: 5 });
    await t.store.jobs.exchange(early);
    await worker.exchange({});
    await t.add('a');
    same((await t.store.jobs.exchange(early)).claims, []);
    await worker.take('a');
  },

  async 'a token is good for one outcome'(t) {
    await t.add('a');
    const worker = await t.worker();
    const [first] = await worker.take('a');
    await worker.settle(first, { kind: 'release' });
    const [second] = await worker.take('a');
    assert.notEqual(second.token, first.token);
    assert.equal(await worker.report(first, { kind: 'fail', error: OOPS }), 'stale');
    await worker.complete(second);
    assert.equal(await worker.report(second, { kind: 'release' }), 'stale');
    await worker.findsNothing();
    same(await t.ids('failed'), []);
  },

  async 'a released job comes back unchanged'(t) {
    await t.add({ id: 'a', args: '[1]', meta: '{"m":1}' });
    const worker = await t.worker();
    const [first] = await worker.take('a');
    await worker.settle(first, { kind: 'release' });
    const [second] = await worker.take('a');
    same(second, { ...first, token: second.token });
  },

  async 'a retry goes to the back and spends an attempt, and a snooze spends none'(t) {
    await t.add({ id: 'a', args: '[1]', meta: '{"m":1}' }, 'b');
    const worker = await t.worker();
    await worker.retry((await worker.take('a'))[0]);
    const [, second] = await worker.take('b', 'a');
    has(second, { attempt: 2, args: '[1]', meta: '{"m":1}' });
    await worker.settle(second, { kind: 'retry', delay: 0 });
    has((await worker.take('a'))[0], { attempt: 2 });
  },

  async 'a retry may change the arguments, the notes and the queue'(t) {
    await t.add({ id: 'a', args: '[1]' });
    const worker = await t.worker();
    const changes = { args: '[2]', meta: '{"m":2}', queue: 'slow' };
    await worker.settle((await worker.take('a'))[0], { kind: 'retry', delay: 0, ...changes });
    await worker.findsNothing();
    has((await (await t.worker({ queues: ['slow'] })).take('a'))[0], changes);
  },

  async 'a delayed job is never early, and a long delay does not hold up a short one'(t) {
    const before = await t.store.now();
    await t.add({ id: 'far', delay: HOUR }, { id: 'a', delay: BRIEF });
    const worker = await t.worker();
    const a = await worker.takeWhenDue('a');
    between(a.dueAt, before + BRIEF, await t.store.now());
    const failedAt = await t.store.now();
    await worker.retry(a, BRIEF);
    between((await worker.takeWhenDue('a')).dueAt, failedAt + BRIEF, await t.store.now());
    await worker.findsNothing();
  },

  async 'a job runs at its moment, and at once if that is past'(t) {
    const at = (await t.store.now()) + BRIEF;
    await t.add({ id: 'past', at: 1000 }, { id: 'a', at }, { id: 'far', at: 6e13 });
    const worker = await t.worker();
    await worker.take('past');
    between((await worker.takeWhenDue('a')).dueAt, at, await t.store.now());
    await worker.findsNothing();
  },

  async 'a worker that leaves hands back its jobs with no crash counted'(t) {
    await t.add('a', 'b');
    const worker = await t.worker();
    await worker.take('a', 'b');
    await t.store.workers.leave(worker.profile.id);
    await t.store.workers.leave(worker.profile.id);
    const claims = await (await t.worker()).take('a', 'b');
    assert.ok(claims.every(({ attempt, crashes }) => attempt === 1 && !crashes));
    assert.equal((await worker.exchange({ max: 1 })).evicted, true);
  },

  async 'failed jobs are listed newest first, tracked or not'(t) {
    const job = { id: 'a', name: 'mail', args: '[1]', priority: 3 };
    await t.add({ ...job, keep: 0 }, 'b', 'c');
    await (await t.worker()).fails('a', 'b', 'c');
    const failed = await t.list('failed', {}, 2);
    same(idsOf(failed), ['c', 'b', 'a']);
    has(failed[2], { ...job, queue: 'q', state: 'failed', attempt: 1, error: OOPS });
    assert.equal((await t.store.inspection.counts()).failed, 3);
  },

  async 'failed jobs are retried oldest first, as new'(t) {
    await t.add({ id: 'a', args: '[1]', meta: '{"m":1}', keep: 0 });
    const worker = await t.worker();
    await worker.retry((await worker.take('a'))[0]);
    await t.add('b');
    await worker.fails('a', 'b');
    assert.equal(await t.store.inspection.retry({}), 2);
    const [a] = await worker.take('a', 'b');
    has(a, { args: '[1]', attempt: 1, meta: undefined, tracked: false });
    same(await t.ids('failed'), []);
  },

  async 'failed jobs are found, retried and removed by filter'(t) {
    await t.add('a', { id: 'b', name: 'mail' }, 'c', { id: 'd', queue: 'other' }, 'e');
    const worker = await t.worker();
    await worker.fails('a', 'b', 'c');
    await worker.fail((await worker.take('e'))[0], { ...OOPS, name: 'RareError' });
    await (await t.worker({ queues: ['other'] })).fails('d');
    same(await t.ids('failed', { queue: 'other' }), ['d']);
    same(await t.ids('failed', { error: 'RareError' }), ['e']);
    same(await t.ids('failed', { name: 'job', queue: 'q', ids: ['a', 'b', 'd'] }), ['a']);
    const { inspection } = t.store;
    assert.equal(await inspection.retry({ ids: [] }), 0);
    assert.equal(await inspection.remove('failed', { ids: [] }), 0);
    assert.equal(await inspection.retry({ name: 'mail' }), 1);
    assert.equal(await inspection.remove('failed', { ids: ['c', 'unknown'] }), 1);
    same(await t.ids('failed'), ['d', 'e', 'a']);
    assert.equal(await inspection.remove('failed', {}), 3);
    await worker.take('b');
    await worker.findsNothing();
  },

  async 'namespaces do not see each other'(t) {
    const other = await t.connect(randomNamespace());
    await t.add('a', 'b');
    await (await t.worker()).fails('a');
    await (await t.worker({}, other)).findsNothing();
    same((await other.inspection.list('failed', {}, { limit: 10 })).jobs, []);
  },

  async 'jobs outlive the connection that added them, which may be closed twice'(t) {
    const producer = await t.connect();
    await producer.jobs.add([t.job('a')]);
    await producer.close();
    await producer.close();
    await (await t.worker()).take('a');
  },

  async 'the clock, upkeep and diagnosis answer on an empty store'(t) {
    assert.ok(Number.isSafeInteger(await t.store.now()));
    assert.ok(t.store.capabilities.lanes >= 1);
    same((await t.promote()).jobs, []);
    same(await t.store.workers.sweep(HOUR), []);
    await t.tidy();
    for (const { check, level, detail } of await t.store.diagnose()) {
      assert.ok(check && detail && ['ok', 'warn', 'fail'].includes(level));
    }
  },
};
