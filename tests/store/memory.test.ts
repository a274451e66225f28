import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { memory } from '../../src/store/memory/index.js';
import { Ordered } from '../../src/store/memory/ordered.js';
import { storeConformance } from '../../src/testing/conformance/index.js';
import { numbered, Trial } from '../../src/testing/conformance/trial.js';
import { conforms } from './conforms.js';
import { checkAgainstMemory } from './model/against-memory.js';

describe('the memory store conforms', () => conforms(memory));

async function trialOn(store) {
  const trial = new Trial(store);
  await trial.open();
  return trial;
}

describe('the memory store', () => {
  it('keeps the invariants under random commands', async () => {
    expect(await checkAgainstMemory(memory, { runs: 60 })).toBeGreaterThan(600);
  });

  it('goes by the clock that it is given', async () => {
    let now = 1000;
    const t = await trialOn(memory({ clock: () => now }));
    await t.add({ id: 'a', delay: 500 });
    now = 1499;
    expect(await t.promote()).toEqual({ jobs: [], nextIn: 1 });
    now = 1500;
    expect((await t.promote()).jobs).toMatchObject([{ id: 'a', state: 'waiting' }]);
  });

  it('fails a chain that is deeper than the stack', async () => {
    const t = await trialOn(memory());
    const ids = numbered(15_000);
    const link = (id, index) => ({ id, parents: { ids: [`j${index}`], runAnyway: false } });
    await t.store.jobs.add([
      t.job('j0'),
      ...ids
        .slice(1)
        .map(link)
        .map((job) => t.job(job)),
    ]);
    await t.store.inspection.cancel('j0');
    expect((await t.store.inspection.counts()).failed).toBe(ids.length - 1);
  });

  it('drops the values that were used least, and refuses one that cannot fit', async () => {
    const { values } = (await trialOn(memory())).store;
    const large = 'x'.repeat(25 * 1024 * 1024);
    await values.set('a', large, 1e9);
    await values.set('b', large, 1e9);
    await values.get(['a']);
    await values.set('c', large, 1e9);
    expect((await values.get(['a', 'b', 'c'])).map(Boolean)).toEqual([true, false, true]);
    await expect(values.set('d', large.repeat(3), 1)).rejects.toMatchObject({ code: 'STORE_FULL' });
  });

  it('refuses calls after close, a wrong cursor and a wrong option', async () => {
    const { store } = await trialOn(memory());
    const page = store.inspection.list('waiting', {}, { limit: 1, cursor: 'x' });
    await expect(page).rejects.toThrow(/cursor of an earlier page/);
    await store.close();
    await expect(store.jobs.queues()).rejects.toMatchObject({ code: 'STORE_CLOSED' });
    expect(() => memory({ clok: Date.now })).toThrow(/Did you mean 'clock'/);
  });

  it('keeps an ordered set in order as its runs split and empty', () => {
    const step = fc.tuple(fc.nat(3000), fc.option(fc.integer({ min: -20, max: 20 })));
    const property = fc.property(fc.array(step, { minLength: 4000, maxLength: 4000 }), (steps) => {
      const [ordered, ranks] = [new Ordered(), new Map()];
      for (const [item, rank] of steps) {
        if (rank === null) ordered.delete(item);
        else ordered.set(item, [rank, item]);
        ranks.set(item, rank);
      }
      const sorted = [...ranks.keys()]
        .filter((item) => ranks.get(item) !== null)
        .sort((a, b) => ranks.get(a) - ranks.get(b) || a - b);
      const tail = [...ordered.from([5, 0])].map(({ item }) => item);
      expect(tail).toEqual(sorted.filter((item) => ranks.get(item) >= 5));
      const drained = sorted.map(() => {
        const { item } = ordered.first;
        ordered.delete(item);
        return item;
      });
      expect([drained, ordered.first]).toEqual([sorted, undefined]);
    });
    fc.assert(property, { seed: 1, numRuns: 5, endOnFailure: true });
  });
});

describe('a store that ignores lock limits is caught', () => {
  function careless() {
    const store = memory();
    const loosen = (job) => ({ ...job, lock: job.lock && { ...job.lock, limit: 9 } });
    const connect = async (context) => {
      const connection = await store.connect(context);
      const add = (jobs) => connection.jobs.add(jobs.map(loosen));
      return { ...connection, jobs: { ...connection.jobs, add } };
    };
    return { ...store, connect };
  }

  it('by the conformance suite', async () => {
    const cases = new Map();
    storeConformance(careless, (name, run) => cases.set(name, run));
    const run = cases.get('locks: a limit lets so many hold the key, across queues');
    await expect(run()).rejects.toMatchObject({ code: 'ERR_ASSERTION' });
  });

  it('by the model', async () => {
    await expect(checkAgainstMemory(careless)).rejects.toThrow(/Counterexample/);
  });
});
