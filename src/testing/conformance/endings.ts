import assert from 'node:assert/strict';
import { HOUR } from './patience.js';
import type { Cases, Trial } from './trial.js';

/** Every way in which the waiting job `a`, the first of its queue, can come to its end. */
const ENDINGS: Cases = {
  completes: async (t) => (await t.worker()).completes('a'),

  fails: async (t) => (await t.worker()).fails('a'),

  async 'is cancelled by its worker'(t) {
    const worker = await t.worker();
    await worker.settle((await worker.take('a'))[0], { kind: 'cancel' });
  },

  async 'is cancelled while it waits'(t) {
    assert.equal(await t.store.inspection.cancel('a'), true);
  },

  async 'is cancelled while it runs'(t) {
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await t.store.inspection.cancel('a');
    assert.equal(await worker.report(a, { kind: 'retry', delay: 0 }), 'cancelled');
  },

  async 'is cancelled and its worker dies'(t) {
    const worker = await t.mortal();
    await worker.take('a');
    await t.store.inspection.cancel('a');
    await t.sweep(worker);
  },

  async 'is cancelled and its worker leaves'(t) {
    const worker = await t.worker();
    await worker.take('a');
    await t.store.inspection.cancel('a');
    await t.store.workers.leave(worker.profile.id);
  },

  async 'is removed while it waits'(t) {
    assert.equal(await t.store.inspection.remove('waiting', { ids: ['a'] }), 1);
  },

  async 'is removed between attempts'(t) {
    const worker = await t.worker();
    await worker.retry((await worker.take('a'))[0], HOUR);
    assert.equal(await t.store.inspection.remove('delayed', { ids: ['a'] }), 1);
  },

  async 'is forgotten and completes'(t) {
    assert.equal(await t.store.inspection.forget('a'), true);
    await (await t.worker()).completes('a');
  },
};

/** One case for each ending. `name` makes its title. */
export function forEachEnding(
  name: (ending: string) => string,
  run: (trial: Trial, end: () => Promise<void>, ending: string) => Promise<void>,
): Cases {
  const cases = Object.entries(ENDINGS).map(([ending, end]) => [
    name(ending),
    (trial: Trial) => run(trial, () => end(trial), ending),
  ]);
  return Object.fromEntries(cases);
}
