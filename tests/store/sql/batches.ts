import { until } from '../../support/wait.js';
import { completing, HOUR, idsOf, job, many } from './rig.js';

const plain = (count, prefix = 'j') => many(count, (n) => job(`${prefix}${n}`));

/** A large batch of plain jobs takes short cuts, none of which may show. */
export function batches(test) {
  const listed = async (store, state) =>
    idsOf((await store.inspection.list(state, {}, { limit: 1000 })).jobs);

  test('its jobs are running to every observer, and to no other worker', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add(plain(60));
    const claims = await (await rig.worker(store)).claim(40);
    expect(await listed(store, 'running')).toEqual(idsOf(claims));
    expect(await listed(store, 'waiting')).toEqual(idsOf(plain(60).slice(40)));
    expect(idsOf((await store.workers.list())[0].jobs)).toEqual(idsOf(claims));
    expect((await store.inspection.counts()).queues).toMatchObject([{ waiting: 20, running: 40 }]);
    const other = await rig.worker(await rig.connect());
    expect(idsOf(await other.claim())).toEqual(idsOf(plain(60).slice(40)));
    expect(await store.inspection.remove('waiting', {})).toBe(0);
  });

  for (const turns of [0, 1, 2]) {
    test(`a worker that dies ${turns} turns later gives back all that it held`, async (rig, expect) => {
      const store = await rig.connect();
      await store.jobs.add(plain(40));
      const worker = await rig.worker(store, 1);
      const claims = await worker.claim(40);
      await worker.exchange(completing(claims.splice(0, 5)), 0, 1);
      for (let turn = 0; turn < turns; turn++)
        await worker.exchange(completing(claims.splice(0, 5)), 0);
      const swept = await until(async () => {
        const jobs = await store.workers.sweep(HOUR);
        return jobs.length > 0 && jobs;
      });
      expect(idsOf(swept)).toEqual(idsOf(claims));
      expect(await listed(store, 'waiting')).toEqual(idsOf(claims));
    });
  }

  test('a job that jumps the queue in the middle of a drain is next', async (rig, expect) => {
    const [store, elsewhere] = [await rig.connect(), await rig.connect()];
    await store.jobs.add(plain(200));
    const rival = await rig.worker(elsewhere);
    const [first] = await rival.claim(1);
    const worker = await rig.worker(store);
    let claims = await worker.claim(20);
    const next = async () => {
      ({ claims } = await worker.exchange(completing(claims), 20));
      return idsOf(claims).slice(0, 2);
    };
    expect(await next()).toEqual(['j21', 'j22']);
    await elsewhere.jobs.add([job('urgent', { priority: 1 })]);
    expect(await next()).toEqual(['urgent', 'j41']);
    await rival.exchange([{ kind: 'release', token: first.token }], 0);
    expect(await next()).toEqual(['j0', 'j60']);
    await elsewhere.inspection.pause('q', true);
    expect(await next()).toEqual([]);
  });

  test('a job that was cancelled, watched, forgotten or given a child meanwhile is noticed', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add(plain(80));
    const worker = await rig.worker(store);
    const ended = [];
    store.listen('results', (notice) => notice.kind === 'ended' && ended.push(notice.id));
    const round = async (meanwhile) => {
      const claims = await worker.claim(20);
      await meanwhile(claims[7].id);
      return (await worker.exchange(completing(claims), 0)).remarks.map(({ kind }) => kind);
    };
    expect(await round((id) => store.inspection.cancel(id))).toEqual(['cancelled']);
    await round((id) => store.inspection.get([id], { watch: true }));
    await round((id) => store.inspection.forget(id));
    await round((id) =>
      store.jobs.add([job('child', { parents: { ids: [id], runAnyway: false } })]),
    );
    expect(ended).toEqual(['j27']);
    const states = (await store.inspection.get(['j7', 'j46', 'j47', 'child'])).map(
      (one) => one?.state,
    );
    expect(states).toEqual(['cancelled', 'completed', undefined, 'waiting']);
    expect((await store.inspection.counts()).totals.processed).toBe(79);
  });

  test('a removal reaches delayed jobs beyond its first step', async (rig, expect) => {
    const store = await rig.connect();
    const delayed = (n) => job(`j${n}`, { delay: HOUR, name: n % 5010 ? 'common' : 'rare' });
    await store.jobs.add(many(10_030, delayed));
    expect(await store.inspection.remove('delayed', { name: 'rare' })).toBe(3);
  });

  test('queues and workers whose names differ only at the end are kept apart, at any length', async (rig, expect) => {
    const store = await rig.connect();
    const endings = ['', '\0', ' ', 'x', 'xx'];
    const queues = endings.map((ending) => 'q'.repeat(15) + ending);
    await store.jobs.add(queues.map((queue, n) => job(`j${n}`, { queue })));
    const paged = [];
    for (let cursor, more = true; more; more = cursor !== undefined) {
      const page = await store.inspection.list('waiting', {}, { limit: 1, cursor });
      paged.push(...page.jobs);
      cursor = page.cursor;
    }
    expect(paged).toMatchObject(
      queues.map((queue) => ({ queue, worker: undefined, pid: undefined })),
    );
    const names = endings.map((ending) => 'w'.repeat(47) + ending);
    for (const [n, name] of names.entries()) {
      const worker = await rig.worker(store, HOUR, [queues[n]], name);
      expect(idsOf(await worker.claim())).toEqual([`j${n}`]);
    }
    for (const [n, name] of names.entries()) {
      expect(await store.inspection.get([`j${n}`])).toMatchObject([{ worker: name }]);
      await store.workers.leave(name);
      expect(await listed(store, 'waiting')).toEqual(idsOf(paged.slice(0, n + 1)));
    }
  });

  test('an outcome that is given twice counts once', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add(plain(20));
    const worker = await rig.worker(store);
    const claims = await worker.claim(20);
    const { remarks } = await worker.exchange(completing([...claims, claims[3]]), 0);
    expect(remarks).toEqual([{ token: claims[3].token, kind: 'stale' }]);
    expect((await store.inspection.counts()).totals.processed).toBe(20);
  });

  test('payloads of 8 MiB, and a batch far larger than one statement, come back whole', async (rig, expect) => {
    const store = await rig.connect();
    const huge = JSON.stringify(['\\é'.repeat(2 * 1024 * 1024 - 1)]);
    const large = JSON.stringify(['é'.repeat(250_000)]);
    await store.jobs.add([
      job('huge', { args: huge }),
      ...many(12, (n) => job(`j${n}`, { args: large })),
    ]);
    const worker = await rig.worker(store);
    const claims = await worker.claim();
    await worker.exchange(
      claims.map(({ token, args }) => ({ kind: 'complete', token, result: args })),
      0,
    );
    const [first, last] = await store.inspection.get(['huge', 'j11']);
    expect([first.result === huge, last.result === large]).toEqual([true, true]);
  });

  test('a filter that few jobs match reaches them page by page', async (rig, expect) => {
    const store = await rig.connect();
    const rare = [0, 9_999, 10_000, 10_400];
    await store.jobs.add(
      many(10_500, (n) => job(`j${n}`, { name: rare.includes(n) ? 'rare' : 'job' })),
    );
    const first = await store.inspection.list('waiting', { name: 'rare' }, { limit: 50 });
    const second = await store.inspection.list(
      'waiting',
      { name: 'rare' },
      { ...first, limit: 50 },
    );
    expect([idsOf(first.jobs), idsOf(second.jobs)]).toEqual([
      ['j0', 'j9999'],
      ['j10000', 'j10400'],
    ]);
    expect(second.cursor).toBeUndefined();
    expect(await store.inspection.remove('waiting', { name: 'rare' })).toBe(4);
  });
}
