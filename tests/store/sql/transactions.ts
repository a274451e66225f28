import { until } from '../../support/wait.js';
import { completing, HOUR, idsOf, job } from './rig.js';

const unique = { key: 'k', until: 'finished' };
const lock = { key: 'k', limit: 1, wait: true };
const after = (...ids) => ({ parents: { ids, runAnyway: false } });

async function inTransaction(rig) {
  const store = await rig.connect();
  const worker = await rig.worker(store);
  const client = await rig.client();
  const due = async () => {
    await store.jobs.promote({ limit: 100, report: false });
    return worker.claim();
  };
  return { store, worker, client, due, add: (...jobs) => store.jobs.add(jobs, client.tx) };
}

export function transactions(test) {
  test('nothing shows before the commit, which wakes workers', async (rig, expect) => {
    const { store, worker, client, add } = await inTransaction(rig);
    const heard = [];
    store.listen('work', (notice) => heard.push(notice.kind));
    await until(() => heard.includes('changed'));
    await client.begin();
    expect(await add(job('a'), job('b', { unique }))).toEqual([
      { kind: 'added' },
      { kind: 'added' },
    ]);
    expect(await store.inspection.get(['a'])).toEqual([undefined]);
    expect((await store.inspection.counts()).queues).toEqual([]);
    expect(heard).not.toContain('ready');
    await client.query('COMMIT');
    await until(() => heard.includes('ready'));
    expect((await store.inspection.counts()).queues).toMatchObject([{ name: 'q', waiting: 2 }]);
    expect(idsOf(await worker.claim())).toEqual(['a', 'b']);
  });

  test('after a rollback nothing runs, and its id, key and lock are free', async (rig, expect) => {
    const { store, client, add, due } = await inTransaction(rig);
    await client.begin();
    await add(job('a', { ownId: true, unique, lock }));
    await client.query('ROLLBACK');
    expect(await due()).toEqual([]);
    expect(await store.jobs.queues()).toEqual([]);
    expect(await store.jobs.add([job('a', { ownId: true, unique, lock })])).toEqual([
      { kind: 'added' },
    ]);
    expect(idsOf(await due())).toEqual(['a']);
  });

  test('its jobs see each other, also when they are added at once', async (rig, expect) => {
    const { worker, client, add, due } = await inTransaction(rig);
    await client.begin();
    const answers = await Promise.all([
      add(job('a', { unique, lock })),
      add(job('b', { unique })),
      add(job('a')),
      add(job('c', { lock }), job('d', after('a', 'c'))),
    ]);
    await client.query('COMMIT');
    expect(answers.flat().map(({ kind }) => kind)).toEqual([
      'added',
      'duplicate',
      'same-id',
      'added',
      'added',
    ]);
    for (const id of ['a', 'c', 'd']) {
      const claims = await due();
      expect(idsOf(claims)).toEqual([id]);
      await worker.exchange(completing(claims), 0);
    }
  });

  test('a refused batch leaves nothing, and the transaction goes on', async (rig, expect) => {
    const { client, add, due } = await inTransaction(rig);
    await client.begin();
    const tooLong = job('x'.repeat(3000));
    await expect(add(job('a', { unique }), tooLong)).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
    await add(job('b', { unique }));
    await client.query('COMMIT');
    expect(idsOf(await due())).toEqual(['b']);
  });

  test('what is not an open transaction is refused', async (rig, expect) => {
    const { store, add, due } = await inTransaction(rig);
    await expect(add(job('a'))).rejects.toThrow(/tx has no open transaction/);
    for (const tx of [null, {}, 'tx']) {
      await expect(store.jobs.add([job('a')], tx)).rejects.toMatchObject({
        code: 'INVALID_CONFIG',
      });
    }
    expect(await due()).toEqual([]);
  });
}

/** Where transactions run side by side. */
export function openTransactions(test) {
  test('workers and producers go on, also with its queue, lock, parent and duplicate', async (rig, expect) => {
    const { store, worker, client, add, due } = await inTransaction(rig);
    await store.jobs.add([job('parent', { unique, lock })]);
    await client.begin();
    const other = { unique: { ...unique, key: 'other' } };
    const answers = await add(
      job('twin', { unique }),
      job('child', after('parent')),
      job('locked', { lock }),
      job('keyed', other),
      job('elsewhere', { queue: 'new' }),
    );
    expect(idsOf(answers)).toEqual(['parent', undefined, undefined, undefined, undefined]);

    await store.jobs.add([job('second', { lock }), job('new', { queue: 'new' })]);
    for (const id of ['parent', 'second']) {
      const claims = await due();
      expect(idsOf(claims)).toEqual([id]);
      await worker.exchange([{ kind: 'complete', token: claims[0].token, result: '7' }], 0);
    }
    expect(await store.jobs.add([job('again', { unique })])).toEqual([{ kind: 'added' }]);
    expect(await store.inspection.get(['child'], { watch: true })).toEqual([undefined]);
    await store.inspection.pause('new', true);
    await store.jobs.tidy();

    await client.query('COMMIT');
    const claims = await due();
    expect(idsOf(claims)).toEqual(['keyed', 'again', 'child', 'locked']);
    expect(claims[2].parents).toMatchObject([{ id: 'parent', result: '7' }]);
  });

  for (const [ending, answer] of [
    ['COMMIT', { kind: 'duplicate', id: 'first' }],
    ['ROLLBACK', { kind: 'added' }],
  ]) {
    test(`a producer with the same key waits for its ${ending}`, async (rig, expect) => {
      const { store, client, add } = await inTransaction(rig);
      const rival = await rig.client();
      await rival.begin();
      // In MySQL this fixes a snapshot in which the first job will never show.
      await rival.query(`SELECT * FROM ${rig.namespace}_jobs`);
      await client.begin();
      await add(job('first', { unique }));
      const second = store.jobs.add([job('second', { unique })], rival.tx);
      await store.jobs.add([job('bystander')]);
      await client.query(ending);
      expect(await second).toEqual([answer]);
      await rival.query('COMMIT');
    });
  }

  test('an enqueue that times out leaves nothing, and the transaction goes on', async (rig, expect) => {
    const { store, client, add, due } = await inTransaction(rig);
    const hasty = await until(() => rig.connect({ timeout: 1000 }));
    const rival = await rig.client();
    await client.begin();
    await add(job('a', { ownId: true }));
    await rival.begin();
    const late = hasty.jobs.add([job('b'), job('a', { ownId: true })], rival.tx);
    await expect(late).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    await client.query('ROLLBACK');
    await store.jobs.add([job('c')], rival.tx);
    await rival.query('COMMIT');
    expect((await store.inspection.counts()).queues).toMatchObject([{ waiting: 1 }]);
    expect(idsOf(await due())).toEqual(['c']);
  });

  test('an id that was taken since it began is seen', async (rig, expect) => {
    const { store, client, add } = await inTransaction(rig);
    await client.begin();
    await client.query(`SELECT * FROM ${rig.namespace}_jobs`);
    await store.jobs.add([job('a', { ownId: true })]);
    expect(await add(job('a', { ownId: true }))).toEqual([{ kind: 'same-id', id: 'a' }]);
    await client.query('COMMIT');
  });

  test('a job that it replaces runs after the commit, with the new arguments', async (rig, expect) => {
    const { store, client, add, due } = await inTransaction(rig);
    const debounced = { unique: { key: 'k', until: 'started', replace: true } };
    await store.jobs.add([job('a', debounced), job('b')]);
    await client.begin();
    await add(job('newer', { ...debounced, args: '[2]' }));
    expect(idsOf(await due())).toEqual(['b']);
    await client.query('COMMIT');
    expect(await due()).toMatchObject([{ id: 'a', args: '[2]' }]);
  });

  test('a batch starts and ends beside the row that it has added', async (rig, expect) => {
    const { store, client, add } = await inTransaction(rig);
    // A wait for that row would outlast the test.
    const worker = await rig.worker(await rig.connect({ timeout: HOUR }));
    await store.jobs.add([job('a'), job('b'), job('c')]);
    await client.begin();
    await add(job('next'));
    const claims = await worker.claim();
    expect(idsOf(claims)).toEqual(['a', 'b', 'c']);
    expect((await worker.exchange(completing(claims), 0)).remarks).toEqual([]);
    // Sent again, none of them matches, so no limit ends the search.
    expect((await worker.exchange(completing(claims), 0)).remarks).toHaveLength(3);
    await client.query('COMMIT');
    expect(idsOf(await worker.claim())).toEqual(['next']);
  });

  test('jobs are added behind the neighbours that it replaces', async (rig, expect) => {
    const { store, client, add, due } = await inTransaction(rig);
    const debounced = (id, key) => job(id, { unique: { key, until: 'started', replace: true } });
    await store.jobs.add([debounced('a', 'one'), debounced('b', 'two')]);
    await client.begin();
    await add(debounced('c', 'one'), debounced('d', 'two'));
    await store.jobs.add([job('e')]);
    expect(idsOf(await due())).toEqual(['e']);
    await client.query('COMMIT');
    expect(idsOf(await due())).toEqual(['a', 'b']);
  });

  test('a parent that fails or is removed before the commit fails its child', async (rig, expect) => {
    const { store, client, add, due } = await inTransaction(rig);
    await store.jobs.add([job('cancelled'), job('removed')]);
    await client.begin();
    await add(job('a', after('cancelled')), job('b', after('removed')));
    await store.inspection.cancel('cancelled');
    await store.inspection.remove('waiting', {});
    await client.query('COMMIT');
    expect(await due()).toEqual([]);
    const failed = { state: 'failed', error: { code: 'PARENT_FAILED' } };
    expect(await store.inspection.get(['a', 'b'])).toMatchObject([failed, failed]);
  });
}
