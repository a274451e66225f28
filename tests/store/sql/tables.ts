import { until } from '../../support/wait.js';
import { completing, idsOf, job, many } from './rig.js';

export function tables(test) {
  test('many that start together make them once', async (rig, expect) => {
    const stores = await Promise.all(
      many(6, async (n) => {
        const store = await rig.connect();
        await store.jobs.add([job(`j${n}`)]);
        return store;
      }),
    );
    expect(await (await rig.worker(stores[0])).claim()).toHaveLength(6);
  });

  test('any namespace has tables of its own', async (rig, expect) => {
    const base = rig.namespace;
    const long = base + 'x'.repeat(200);
    const odd = [`${base}_jobs`, base.toUpperCase(), `${base} `, `${base}"; DROP TABLE x; -- 😀\0`];
    for (const namespace of [base, ...odd, `${long}1`, `${long}2`]) {
      const store = await rig.connect({ namespace });
      await store.jobs.add([job('mine', { name: namespace })]);
      const { jobs } = await store.inspection.list('waiting', {}, { limit: 10 });
      expect(jobs.map(({ name }) => name)).toEqual([namespace]);
    }
  });

  test('the printed schema makes them, and may be run twice', async (rig, expect) => {
    const client = await rig.client();
    const statements = await rig.store().schema(rig.namespace);
    for (const statement of [...statements, ...statements]) await client.query(statement);
    expect(await rig.rows()).toEqual({ guards: 64, meta: 2 });
    const store = await rig.connect();
    await store.jobs.add([job('a')]);
    expect(idsOf(await (await rig.worker(store)).claim())).toEqual(['a']);
  });

  test('a newer format is refused', async (rig, expect) => {
    await rig.connect();
    await (await rig.client()).query(
      `UPDATE ${rig.namespace}_meta SET amount = 2 WHERE name = 'format'`,
    );
    await expect(rig.connect()).rejects.toMatchObject({
      code: 'STORE_FORMAT',
      message: expect.stringMatching(/format 2.*Upgrade/),
    });
  });

  test("a table of the user's own is left alone", async (rig, expect) => {
    await (await rig.client()).query(`CREATE TABLE ${rig.namespace}_jobs (id INT PRIMARY KEY)`);
    await expect(rig.connect()).rejects.toThrow(/_jobs exists.*Choose another namespace/);
  });

  test('rows are back near where they began after 50,000 jobs expire', async (rig, expect) => {
    const store = await rig.connect();
    const worker = await rig.worker(store);
    const ruled = (id, n) => ({
      unique: { key: id, until: 'finished', cache: { fresh: 1, stale: 0 } },
      lock: { key: `lock${n % 7}`, limit: 3, wait: true },
      rate: { key: 'rate', max: 1000, per: 1 },
      parents: { ids: [`${id.split('-')[0]}-999`], runAnyway: false },
    });
    for (let round = 0; round < 50; round++) {
      const jobs = many(1000, (n) => job(`${round}-${n}`, { keep: 1 }));
      if (round % 10 === 0)
        jobs.push(
          ...many(10, (n) => job(`${round}-r${n}`, { keep: 1, ...ruled(`${round}-r${n}`, n) })),
        );
      await store.jobs.add(jobs);
      let claims = await worker.claim(1000);
      while (claims.length > 0) ({ claims } = await worker.exchange(completing(claims), 1000));
    }
    await store.workers.leave(worker.id);
    expect((await store.inspection.counts()).totals.processed).toBe(50_050);
    const left = await until(async () => {
      while (await store.jobs.tidy());
      const rows = await rig.rows();
      return !rows.uniques && (rows.notices ?? 0) <= 1 && rows;
    });
    // One receipt an add, which goes after twice the timeout, and the queue's counts.
    const { guards, meta, entries = 0, queues, notices: _newest, ...others } = left;
    expect({ guards, meta, ...others }).toEqual({ guards: 64, meta: 2 });
    expect(entries + queues).toBeLessThanOrEqual(50 + 8);
  });

  test('expired values go with no worker to call tidy', async (rig, expect) => {
    const { values } = await rig.connect();
    await values.set('kept', 'value', 3_600_000);
    for (let n = 0; n < 30; n++) await values.set(`brief${n}`, 'value', 50);
    await until(async () => (await rig.rows()).entries === 1);
    expect(await values.get(['kept'])).toEqual(['value']);
  });
}
