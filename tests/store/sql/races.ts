import { setTimeout as sleep } from 'node:timers/promises';
import { completing, job, many } from './rig.js';

/** Runs producers and workers, each on a connection of its own, until no job is left unfinished. */
async function race(rig, { producers, workers, produce, run = async () => {}, batch = 3 }) {
  const stores = await Promise.all(many(producers + workers, () => rig.connect()));
  const ran = [];
  let producing = true;
  let broken = false;
  const deadline = Date.now() + 150_000;
  const work = async (store) => {
    const worker = await rig.worker(store);
    for (let claims = []; !broken; ) {
      await Promise.all(claims.map(run));
      ran.push(...claims);
      ({ claims } = await worker.exchange(completing(claims), batch));
      if (claims.length > 0) continue;
      const wasProducing = producing;
      await store.jobs.promote({ limit: 100, report: false });
      const { queues } = await store.inspection.counts();
      const left = queues.some((q) => q.waiting || q.delayed || q.blocked || q.running);
      if (!left && !wasProducing) return;
      if (Date.now() > deadline) throw new Error(`Jobs are stuck: ${JSON.stringify(queues)}`);
      await sleep(5);
    }
  };
  const produced = Promise.all(stores.slice(0, producers).map(produce)).finally(() => {
    producing = false;
  });
  await Promise.all([produced, ...stores.slice(producers).map(work)]).finally(() => {
    broken = true;
  });
  return { ran, store: stores[0] };
}

const sorted = (jobs) => jobs.map(({ id }) => id).sort();

export function races(test) {
  test('each plain job is claimed once', async (rig, expect) => {
    const added = [];
    const { ran, store } = await race(rig, {
      producers: 3,
      workers: 4,
      batch: 25,
      async produce({ jobs }, producer) {
        for (let round = 0; round < 10; round++) {
          const batch = many(60, (n) =>
            job(`${producer}-${round}-${n}`, { keep: round % 2 ? 0 : 60_000 }),
          );
          await jobs.add(batch);
          added.push(...batch);
        }
      },
    });
    expect(sorted(ran)).toEqual(sorted(added));
    expect((await store.inspection.counts()).totals.processed).toBe(1800);
  });

  test('8 producers and 8 workers on a nearly empty table, with delayed and unique jobs', async (rig, expect) => {
    const added = [];
    const running = new Set();
    const overlaps = [];
    const { ran } = await race(rig, {
      producers: 8,
      workers: 8,
      async produce({ jobs }, producer) {
        for (let round = 0; round < 20; round++) {
          const batch = many(2, (n) => {
            const key = `k${(producer + round * 3 + n * 2) % 5}`;
            const unique = { key, until: 'finished', replace: key === 'k0' };
            return job(`${producer}-${round}-${n}`, {
              name: key,
              unique,
              delay: round % 3,
              keep: n * 60_000,
            });
          });
          const answers = await jobs.add(batch);
          added.push(...batch.filter((_job, n) => answers[n].kind === 'added'));
        }
      },
      async run({ name }) {
        if (running.has(name)) overlaps.push(name);
        running.add(name);
        await sleep(2);
        running.delete(name);
      },
    });
    expect(sorted(ran)).toEqual(sorted(added));
    expect(overlaps).toEqual([]);
  });

  test("a lock has no more holders than its limit, and keeps each producer's order", async (rig, expect) => {
    const holding = { one: 0, two: 0, tried: 0 };
    const most = { ...holding };
    const rules = [
      { key: 'one', limit: 1, wait: true },
      { key: 'two', limit: 2, wait: true },
      { key: 'tried', limit: 1, wait: false },
    ];
    const { ran, store } = await race(rig, {
      producers: 3,
      workers: 4,
      async produce({ jobs }, producer) {
        for (let round = 10; round < 30; round++) {
          await jobs.add(
            rules.map((lock) => job(`${lock.key}-${producer}-${round}`, { name: lock.key, lock })),
          );
        }
      },
      async run({ name, lock }) {
        if (lock === 'busy') return;
        most[name] = Math.max(most[name], ++holding[name]);
        await sleep(1);
        holding[name]--;
      },
    });
    expect(new Set(sorted(ran)).size).toBe(180);
    expect([most.one, most.tried, most.two <= 2]).toEqual([1, 1, true]);
    const ordered = ran.filter(({ id }) => id.startsWith('one-0'));
    expect(ordered.map(({ id }) => id)).toEqual(sorted(ordered));
    expect(await store.inspection.locks({ limit: 10 })).toEqual([]);
  });

  test('no span holds more starts than the rate', async (rig, expect) => {
    const rate = { key: 'k', max: 10, per: 100 };
    const { ran, store } = await race(rig, {
      producers: 2,
      workers: 4,
      produce: ({ jobs }, producer) => jobs.add(many(30, (n) => job(`${producer}-${n}`, { rate }))),
    });
    const starts = (await store.inspection.get(sorted(ran))).map((one) => one.startedAt).sort();
    expect(starts).toHaveLength(60);
    expect(starts.filter((start, n) => start - starts[n - rate.max] < rate.per)).toEqual([]);
  });

  test('a child that is added while its parents end runs once, after them', async (rig, expect) => {
    const { ran } = await race(rig, {
      producers: 3,
      workers: 4,
      async produce({ jobs }, producer) {
        for (let round = 0; round < 20; round++) {
          const ids = many(3, (n) => `${producer}-${round}-${n}`);
          await jobs.add(ids.map((id) => job(id)));
          await jobs.add([
            job(`child-${producer}-${round}`, { parents: { ids, runAnyway: false } }),
          ]);
        }
      },
    });
    expect(ran).toHaveLength(240);
    const states = ran.flatMap(({ parents = [] }) => parents.map(({ state }) => state));
    expect(states).toEqual(Array(180).fill('completed'));
  });
}
