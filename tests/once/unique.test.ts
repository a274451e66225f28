import { eachStore, testOn } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const running = (ticket) => until(async () => (await ticket.status()).state === 'running');

eachStore(({ test }) => {
  test.concurrent('a hundred ask, one runs, and the next hundred hit the cache', async ({
    newApp,
    work,
    expect,
  }) => {
    let runs = 0;
    const apps = [newApp(), newApp()];
    const jobs = apps.map((app) => app.job('report', { perform: () => ++runs, cache: '1h' }));
    const ask = () => Promise.all(Array.from({ length: 100 }, (_, n) => jobs[n % 2].enqueue(2026)));
    const tickets = await ask();
    expect(tickets.filter(({ duplicate }) => !duplicate)).toHaveLength(1);
    work({}, apps[0]);
    const results = await Promise.all([...tickets, ...(await ask())].map((one) => one.result()));
    expect(new Set(results)).toEqual(new Set([1]));
    expect((await (await jobs[1].enqueue(2026)).status()).state).toBe('completed');

    await jobs[1].invalidate(2026);
    expect(await (await jobs[1].enqueue(2026)).result()).toBe(2);
  });

  // resque-serializer's `queue` and `combined`; Cloudtasker's until_executing and until_executed.
  test.concurrent.for([
    ['started', false],
    ['finished', true],
  ])('unique until %s', async ([until, whileRunning], { app, work, expect }) => {
    const finish = gate();
    const job = app.job('sync', { perform: () => finish.opened, unique: { until } });
    const first = await job.enqueue();
    expect(await job.enqueue()).toMatchObject({ id: first.id, duplicate: true });
    work({ concurrency: 1 });
    await running(first);
    const second = await job.enqueue();
    expect(second.duplicate).toBe(whileRunning);
    finish.open();
    await second.result();
    expect((await job.enqueue()).duplicate).toBe(false);
  });

  // Cloudtasker's reject and raise, unique_args and lock_ttl.
  test.concurrent('throw, key, scope and ttl', async ({ app, expect }) => {
    const seen = [];
    const unique = { key: ({ user }) => user, scope: 'user' };
    const onDuplicate = (args, ticket) => seen.push([args.note, ticket.id]);
    const first = await app.job('a', { unique }).enqueue({ user: 1, note: 'x' });
    const strict = app.job('b', { unique: { ...unique, onConflict: 'throw', onDuplicate } });
    const refusal = { code: 'DUPLICATE_JOB', id: first.id };
    await expect(strict.enqueue({ user: 1, note: 'y' })).rejects.toMatchObject(refusal);
    expect(seen).toEqual([['y', first.id]]);
    expect((await strict.enqueue({ user: 2 })).duplicate).toBe(false);

    const brief = app.job('brief', { unique: { ttl: 100 } });
    const [, twin] = await brief.enqueueMany([1, 1]);
    expect(twin.duplicate).toBe(true);
    await until(async () => !(await brief.enqueue(1)).duplicate);
  });

  test.concurrent('every end frees the key, and a retry does not', async ({
    app,
    work,
    expect,
  }) => {
    const job = app.job('fragile', {
      perform: () => Promise.reject(new Error('no')),
      unique: true,
      retry: { delay: '1h' },
    });
    const isFree = async () => !(await job.enqueue()).duplicate;
    await (await job.enqueue()).cancel();
    expect(await isFree()).toBe(true);
    await app.queue('default').clear();
    const ticket = await job.enqueue();
    expect(ticket.duplicate).toBe(false);
    work();
    await until(async () => (await ticket.status()).state === 'delayed');
    expect(await isFree()).toBe(false);
    await app.delayed.runNow({ id: ticket.id });
    await expect(ticket.result()).rejects.toThrow('no');
    expect(await isFree()).toBe(true);
  });

  // Also resque-serializer's `both`: one may wait while one runs.
  test.concurrent('while v1 runs, v2 and v3 become one more run, with v3', async ({
    app,
    work,
    expect,
  }) => {
    const finish = gate();
    const ran = [];
    const key = ({ page }) => page;
    const job = app.job('index', {
      perform: ({ version }) => finish.opened.then(() => ran.push(version)),
      unique: { key, onConflict: 'replace' },
      exclusive: { key },
    });
    work();
    await running(await job.enqueue({ page: 'a', version: 1 }));
    const second = await job.enqueue({ page: 'a', version: 2 });
    expect((await job.enqueue({ page: 'a', version: 3 })).id).toBe(second.id);
    expect((await second.status()).state).toBe('blocked');
    finish.open();
    await second.result();
    expect(ran).toEqual([1, 3]);
    expect(await app.stats()).toMatchObject({ waiting: 0, blocked: 0, running: 0 });
  });

  test.concurrent('a failure, and a run that was invalidated, are not cached', async ({
    app,
    work,
    expect,
  }) => {
    const finish = gate();
    const plan = [() => Promise.reject(new Error('no')), () => finish.opened, () => 'new'];
    const job = app.job('price', { perform: () => plan.shift()(), cache: '1h' });
    work();
    await expect((await job.enqueue()).result()).rejects.toThrow('no');
    const outdated = await job.enqueue();
    await running(outdated);
    await job.invalidate();
    finish.open('old');
    expect(await outdated.result()).toBe('old');
    expect(await (await job.enqueue()).result()).toBe('new');
  });

  test.concurrent('fetch answers at once while a worker refreshes', async ({
    app,
    newApp,
    work,
    expect,
  }) => {
    let runs = 0;
    const cache = { fresh: 1, stale: '1h' };
    const joined = gate();
    const web = newApp().job('rates', { cache, unique: { onDuplicate: joined.open } });
    await expect(web.fetch('eur', { timeout: 20 })).rejects.toMatchObject({ code: 'TIMEOUT' });
    app.job('rates', { perform: () => ++runs, cache });
    const missed = web.fetch('eur');
    await joined.opened;
    const worker = work();
    expect(await missed).toMatchObject({ data: 1, stale: false });
    await worker.stop();

    await until(async () => (await web.fetch('eur')).stale);
    await until(async () => (await app.stats()).waiting === 1);
    const answers = await Promise.all([web.fetch('eur'), web.fetch('eur')]);
    expect(answers).toMatchObject(Array(2).fill({ data: 1, fromCache: true, stale: true }));
    expect(answers[0].staleFor).toBeGreaterThanOrEqual(0);
    work();
    await until(async () => (await web.fetch('eur')).data > 1);
  });
});

const test = testOn('memory');

test('key order never matters, and types and boundaries do', async ({ app, expect }) => {
  const job = app.job('key', { unique: true });
  const [a, b] = await job.enqueueMany([
    { x: 1, y: { p: 1, q: 2 } },
    { y: { q: 2, p: 1 }, x: 1 },
  ]);
  expect(b.id).toBe(a.id);
  const tickets = await job.enqueueMany([[1, 2], ['1', 2], ['1-2']]);
  expect(tickets.map(({ duplicate }) => duplicate)).toEqual([false, false, false]);
});

test("a call's own lifetimes apply, and outlast keep", async ({ app, work, expect }) => {
  let runs = 0;
  const job = app.job('quote', { perform: () => ++runs, cache: 1, keep: 1 });
  work();
  const ticket = await job.enqueue(0, { cache: '1h' });
  await ticket.result();
  await until(async () => Date.now() - (await ticket.status()).finishedAt > 10);
  expect(await job.fetch(0)).toMatchObject({ data: 1, fromCache: true, stale: false });
});
