import { eachStore } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const aborted = (signal) =>
  new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

eachStore(({ test }) => {
  test.concurrent('a ticket follows its job from any app', async ({
    app,
    newApp,
    work,
    expect,
  }) => {
    const finish = gate();
    const add = app.job('add', {
      async perform({ a, b }, job) {
        await job.progress({ done: 0.5 });
        await finish.opened;
        return { sum: a + b, at: new Date(5) };
      },
    });
    const { id, duplicate } = await add.enqueue({ a: 1n, b: 2n });
    const ticket = newApp().ticket(id);
    expect(duplicate).toBe(false);
    expect(await ticket.status()).toMatchObject({ id, name: 'add', state: 'waiting', attempt: 1 });

    const worker = work();
    await until(async () => (await ticket.status()).progress);
    expect(await ticket.status()).toMatchObject({
      state: 'running',
      queue: 'default',
      progress: { done: 0.5 },
      worker: worker.id,
      pid: process.pid,
    });
    expect(await app.workers()).toMatchObject([{ id: worker.id, jobs: [{ id, name: 'add' }] }]);

    finish.open();
    expect(await ticket.result()).toEqual({ sum: 3n, at: new Date(5) });
    const { state, enqueuedAt, startedAt, finishedAt } = await ticket.status();
    expect(state).toBe('completed');
    expect(enqueuedAt <= startedAt && startedAt <= finishedAt).toBe(true);
    expect(await app.stats()).toMatchObject({ processed: 1, failed: 0, waiting: 0, running: 0 });
  });

  test.concurrent('a failed job is listed and can be retried', async ({ app, work, expect }) => {
    let broken = true;
    const job = app.job('fragile', {
      perform() {
        if (broken) throw Object.assign(new RangeError('too far'), { code: 'E_FAR' });
        return 'mended';
      },
    });
    work();
    const ticket = await job.enqueue({ n: 1 });
    const error = { name: 'RangeError', message: 'too far', code: 'E_FAR' };
    await expect(ticket.result()).rejects.toMatchObject({ code: 'JOB_FAILED', cause: error });
    expect((await ticket.status()).error.stack).toContain('tickets.test.ts');
    expect((await app.failed.list()).jobs).toMatchObject([
      { id: ticket.id, args: { n: 1 }, error },
    ]);

    broken = false;
    expect(await app.failed.retry({})).toBe(0);
    expect(await app.failed.retry({ args: { n: 1 } })).toBe(1);
    expect(await ticket.result()).toBe('mended');
    expect(await app.failed.count()).toBe(0);
  });

  test.concurrent('priorities go first, and equals in order', async ({ app, expect }) => {
    const ran = [];
    const job = app.job('note', { perform: (n) => void ran.push(n) });
    const tickets = await job.enqueueMany([3, 4, 5]);
    await Promise.all([job.enqueue(7, { priority: -1 }), job.enqueue(6)]);
    await job.enqueue(2, { priority: 1 });
    await job.enqueue(1, { priority: 100 });
    await app.worker({ concurrency: 1, untilEmpty: true }).run();
    expect(ran).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(new Set(tickets.map(({ id }) => id)).size).toBe(3);
  });

  test.concurrent('the same id gives the first job', async ({ app, work, expect }) => {
    const job = app.job('echo', { perform: (word) => word });
    await job.enqueue('first', { id: 'order 7/é' });
    const again = await job.enqueue('second', { id: 'order 7/é' });
    expect(again).toMatchObject({ id: 'order 7/é', duplicate: true });
    work();
    expect(await again.result()).toBe('first');
    expect((await job.enqueue('third', { id: 'order 7/é' })).duplicate).toBe(true);
  });

  test.concurrent('cancel stops a waiting or running job', async ({
    app,
    newApp,
    work,
    expect,
  }) => {
    const reasons = [];
    const job = app.job('long', {
      perform: (_, { signal }) => aborted(signal).finally(() => reasons.push(signal.reason.code)),
      retry: 3,
    });
    const [waiting, running] = await job.enqueueMany([1, 2]);
    expect(await waiting.cancel()).toBe(true);
    await expect(waiting.result()).rejects.toMatchObject({ code: 'JOB_CANCELLED' });

    work();
    await until(async () => (await running.status()).state === 'running');
    expect(await newApp().ticket(running.id).cancel()).toBe(true);
    await expect(running.result()).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
    expect(await running.cancel()).toBe(false);
    expect(reasons).toEqual(['JOB_CANCELLED']);
  });

  test.concurrent('keep and forget end the tracking', async ({ app, work, expect }) => {
    let runs = 0;
    const perform = () => ++runs;
    const untracked = app.job('untracked', { perform, keep: 0 });
    const [dropped, blind] = await untracked.enqueueMany([1, 2]);
    expect(await blind.status()).toBeUndefined();
    await expect(blind.result()).rejects.toMatchObject({ code: 'JOB_NOT_FOUND' });
    expect(await dropped.cancel()).toBe(true);

    const brief = await app.job('brief', { perform, keep: 50 }).enqueue();
    const kept = await app.job('kept', { perform }).enqueue();
    work();
    await kept.result();
    await until(async () => (await brief.status()) === undefined);
    expect(await kept.forget()).toBe(true);
    expect(await kept.status()).toBeUndefined();
    await until(() => runs === 3);
  });

  test.concurrent('a queue is listed, paused and emptied', async ({ app, work, expect }) => {
    const job = app.job('mail', { perform: () => 'sent', queue: 'mail' });
    const queue = app.queue('mail');
    await queue.pause();
    const tickets = await job.enqueueMany([0, 1, 2, 3, 4].map((n) => ({ n, to: 'a' })));
    work();
    await (await job.enqueue({}, { queue: 'other' })).result();
    expect(await queue.size()).toBe(5);

    const first = await queue.list({ limit: 3 });
    const second = await queue.list({ limit: 3, cursor: first.cursor });
    expect([...first.jobs, ...second.jobs].map(({ args }) => args.n)).toEqual([0, 1, 2, 3, 4]);
    expect(second.cursor).toBeUndefined();

    const removed = tickets[1].result().catch((error) => error.code);
    expect(await queue.remove({})).toBe(0);
    expect(await queue.remove({ name: 'other' })).toBe(0);
    expect(await queue.remove({ args: { to: 'a', n: 1 } })).toBe(1);
    expect(await queue.remove({ id: tickets[2].id })).toBe(1);
    expect(await removed).toBe('JOB_NOT_FOUND');
    await queue.resume();
    expect(await Promise.all([0, 3, 4].map((n) => tickets[n].result()))).toHaveLength(3);

    await queue.pause();
    await job.enqueueMany([1, 2]);
    expect(await queue.clear()).toBe(2);
  });

  test.concurrent('encrypted jobs wait for their key', async ({ newApp, work, expect }) => {
    const keys = { k1: 'a'.repeat(64), k2: 'b'.repeat(64) };
    const definition = { perform: ({ card }) => `charged ${card}`, unique: true };
    const producer = newApp({ encryption: { current: 'k1', keys } });
    const ticket = await producer.job('charge', definition).enqueue({ card: '4242' });
    const rotated = newApp({ encryption: { current: 'k2', keys } });
    const again = await rotated.job('charge', definition).enqueue({ card: '4242' });
    expect(again).toMatchObject({ id: ticket.id, duplicate: true });

    const keyless = newApp({ encryption: { current: 'k2', keys: { k2: keys.k2 } } });
    keyless.job('charge', { ...definition, retry: 3 });
    await keyless.worker({ untilEmpty: true }).run();
    const [failed] = (await keyless.failed.list()).jobs;
    expect(failed).toMatchObject({ attempt: 1, error: { code: 'UNDECRYPTABLE_VALUE' } });
    expect(failed.raw).not.toContain('card');

    await rotated.failed.retryAll();
    work({}, rotated);
    expect(await ticket.result()).toBe('charged 4242');
    await expect(newApp().ticket(ticket.id).result()).rejects.toThrow(/encryption/);
  });
});
