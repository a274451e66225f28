import assert from 'node:assert/strict';
import { between, has, same } from '../checks.js';
import { BRIEF, HOUR } from '../patience.js';
import { type Cases, idsOf } from '../trial.js';

export const workers: Cases = {
  async 'workers are listed with their state and jobs, until they leave'(t) {
    const before = await t.store.now();
    const worker = await t.worker({ queues: ['q', 'mail-*', '!x'] });
    await t.add('a', { id: 'b', keep: 0 });
    await worker.take('a', 'b');
    has((await t.store.workers.list())[0], { ...worker.profile, state: 'running' });
    await t.pass(2);
    const beatAt = await t.store.now();
    const pulse = await t.store.workers.beat(worker.profile.id, 'paused');
    same(pulse, { evicted: false, cancelled: [], orders: {} });
    const [listed, ...others] = await t.store.workers.list();
    same([listed?.state, idsOf(listed?.jobs ?? []).sort(), others], ['paused', ['a', 'b'], []]);
    has(listed?.jobs[0], { state: 'running', worker: worker.profile.id });
    between(listed?.startedAt, before, beatAt);
    between(listed?.seenAt, beatAt, await t.store.now());
    await t.store.workers.leave(worker.profile.id);
    same(await t.store.workers.list(), []);
  },

  async 'a join that is sent again loses no job'(t) {
    await t.add('a');
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await t.store.workers.join(worker.profile);
    await worker.complete(a);
  },

  async 'a worker that never joined gets nothing'(t) {
    await t.add('a');
    const reply = await (await t.worker()).exchange({ worker: 'stranger', max: 1 });
    same([reply.evicted, reply.claims], [true, []]);
    has(await t.store.workers.beat('stranger', 'running'), { evicted: true });
    assert.equal(await t.store.workers.order('stranger', 'stop', 'now'), false);
  },

  async 'each lane counts its own turns'(t) {
    await t.add('a');
    const worker = await t.worker();
    await worker.exchange({});
    await worker.take('a');
    await t.add('b');
    const lane = t.store.capabilities.lanes - 1;
    const reply = await worker.exchange(lane > 0 ? { lane, turn: 1, max: 1 } : { max: 1 });
    same(idsOf(reply.claims), ['b']);
  },

  async 'a sweep puts the jobs of a dead worker at the front, with a crash counted'(t) {
    await t.add('a', { id: 'b', keep: 0 }, 'c');
    const dead = await t.mortal();
    const [a] = await dead.take('a', 'b');
    await dead.update(a, { progress: '1' });
    same(idsOf(await t.sweep(dead)).sort(), ['a', 'b']);
    has(await t.record('a'), { state: 'waiting', worker: undefined, progress: undefined });
    const claims = await (await t.worker()).take('a', 'b', 'c');
    const counts = claims.map((claim) => [claim.attempt, claim.crashes ?? 0].join());
    same(counts, ['1,1', '1,1', '1,0']);
    same(await t.store.workers.sweep(HOUR), []);
  },

  async 'crashes add up, those of runs marked alone apart, until a retry by hand'(t) {
    await t.add({ id: 'a', keep: 0 });
    for (const alone of [false, true, false]) {
      const dead = await t.mortal();
      const [a] = await dead.take('a');
      if (alone) await dead.update(a, { alone });
      await t.sweep(dead);
    }
    const worker = await t.worker();
    await worker.retry((await worker.take('a'))[0]);
    const [a] = await worker.take('a');
    has(a, { crashes: 3, crashesAlone: 1, attempt: 2 });
    await worker.fail(a);
    await t.store.inspection.retry({});
    const [fresh] = await worker.take('a');
    assert.ok(!fresh.crashes && !fresh.crashesAlone);
  },

  async 'a swept worker can write nothing, and no heartbeat brings it back'(t) {
    await t.add('a', 'b');
    const dead = await t.mortal();
    const [{ token }] = await dead.take('a');
    await t.sweep(dead);
    const heir = await t.worker();
    const [a] = await heir.take('a');
    has(await t.store.workers.beat(dead.profile.id, 'running'), { evicted: true });
    const late = await dead.exchange({
      updates: [{ token, progress: '"late"' }],
      outcomes: [{ kind: 'complete', token, result: '"late"' }],
      max: 1,
    });
    same([late.evicted, late.claims], [true, []]);
    has(await t.record('a'), { state: 'running', worker: heir.profile.id, progress: undefined });
    await heir.complete(a, '"mine"');
    has(await t.record('a'), { result: '"mine"' });
  },

  async 'a heartbeat renews a lease that ran out'(t) {
    const lease = 4 * BRIEF;
    const worker = await t.worker({ lease });
    await t.pass(lease);
    const before = await t.store.now();
    has(await t.store.workers.beat(worker.profile.id, 'running'), { evicted: false });
    await t.sweep(worker);
    between(await t.store.now(), before + lease, Infinity);
  },

  async 'a sweep spares the living, and all whose lease is longer than the store was up'(t) {
    await t.add('a', 'b');
    await (await t.worker()).take('a');
    await (await t.worker({ lease: BRIEF })).take('b');
    await t.pass(BRIEF);
    same(await t.store.workers.sweep(BRIEF - 1), []);
    const sweeps = [t.store, await t.connect()].map(({ workers }) => workers.sweep(2 * HOUR));
    same(idsOf((await Promise.all(sweeps)).flat()), ['b']);
    same(await t.states('a', 'b'), ['running', 'waiting']);
  },

  async 'a sweep ends a job whose cancellation was asked for'(t) {
    await t.add('a');
    const dead = await t.mortal();
    await dead.take('a');
    await t.store.inspection.cancel('a');
    has((await t.sweep(dead))[0], { id: 'a', state: 'cancelled' });
    await (await t.worker()).findsNothing();
  },

  async 'the latest order on each topic is in every pulse'(t) {
    const { workers } = t.store;
    const [{ profile }, other] = [await t.worker(), await t.worker()];
    assert.equal(await workers.order(profile.id, 'pace', 'pause'), true);
    await workers.order(profile.id, 'pace', 'resume');
    await workers.order(profile.id, 'life', 'stop');
    const orders = { pace: 'resume', life: 'stop' };
    has(await workers.beat(profile.id, 'running'), { orders });
    has(await workers.beat(profile.id, 'running'), { orders });
    has(await workers.beat(other.profile.id, 'running'), { orders: {} });
  },
};
