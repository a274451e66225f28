import { eachStore } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const fail = (message = 'no') => Promise.reject(new Error(message));

eachStore(({ test }) => {
  test.concurrent('a retry shows in app.delayed; only the last failure is listed', async ({
    expect,
    app,
    work,
  }) => {
    const job = app.job('job', {
      perform: (n: number) => fail(`no ${n}`),
      retry: { delay: '40d', args: (_, n) => n + 1, queue: (_, n) => `slow-${n}` },
    });
    work();
    const ticket = await job.enqueue(1);
    const [shown] = await until(async () => {
      const { jobs } = await app.delayed.list();
      return jobs.length > 0 && jobs;
    });
    const error = { message: 'no 1' };
    expect(shown).toMatchObject({ id: ticket.id, attempt: 2, args: 2, queue: 'slow-1', error });
    expect(Math.round((shown.runAt - Date.now()) / 3_600_000)).toBe(960);
    expect(await app.failed.count()).toBe(0);
    expect(await app.delayed.runNow({ id: ticket.id })).toBe(1);
    await expect(ticket.result()).rejects.toThrow(/no 2/);
    expect((await app.failed.list()).jobs).toMatchObject([{ id: ticket.id, attempt: 2 }]);
  });

  test.concurrent('a worker rests, while another takes the retry', async ({
    expect,
    app,
    work,
  }) => {
    const job = app.job('job', {
      perform: (_, { attempt }) => (attempt === 1 ? fail() : 'done'),
      retry: { delay: 0, rest: '40d' },
    });
    const ticket = await job.enqueue();
    work();
    await until(async () => (await ticket.status()).attempt === 2);
    const other = work();
    await ticket.result();
    expect((await ticket.status()).worker).toBe(other.id);
  });

  test.concurrent('jobs that fail together share one budget', async ({ expect, app, work }) => {
    let runs = 0;
    const retry = { limit: 3, delay: 0, budget: { key: () => 'host', ttl: Infinity } };
    const job = app.job('job', { retry, perform: () => fail(`run ${++runs}`) });
    await job.enqueueMany([1, 2, 3, 4, 5]);
    work();
    await until(async () => (await app.failed.count()) === 5);
    expect(runs).toBe(8);
  });

  test.concurrent('a snooze comes back on the same attempt', async ({ expect, app, work }) => {
    const starts = [];
    const job = app.job('job', {
      perform: (_, { snooze, attempt }) => (starts.push(Date.now()) < 2 ? snooze(150) : attempt),
    });
    work();
    expect(await (await job.enqueue()).result()).toBe(1);
    expect(starts[1] - starts[0]).toBeGreaterThanOrEqual(149);
  });

  test.concurrent('delay and at are exact, and any length is safe', async ({
    expect,
    app,
    work,
  }) => {
    const job = app.job('job', { perform: () => Date.now(), timeout: '40d', keep: Infinity });
    const far = [{ delay: 2 ** 31 }, { delay: Infinity }, { at: '9999-12-31T23:59:59.999Z' }];
    for (const options of far) await job.enqueue('far', options);
    const exact = new Date('2099-01-01T00:00:00.123Z');
    expect((await (await job.enqueue('exact', { at: exact })).status()).runAt).toEqual(exact);
    work();
    const at = new Date(Date.now() + 300);
    const soon = await job.enqueue('soon', { at });
    await (await job.enqueue('past', { at: '1969-07-20T20:17:00Z' })).result();
    expect(await soon.result()).toBeGreaterThanOrEqual(at.getTime());
    const { jobs } = await app.delayed.list();
    expect(jobs.map((one) => one.args)).toEqual(['far', 'exact', 'far', 'far']);
    expect(await app.delayed.remove({ args: 'far' })).toBe(3);
    expect([await app.delayed.clear(), await app.delayed.count()]).toEqual([1, 0]);
  });

  test.concurrent('overdue jobs all run when a worker returns', async ({ expect, app }) => {
    const ran = new Set();
    const job = app.job('job', { perform: (n) => void ran.add(n) });
    // More than one step of promotion.
    await job.enqueueMany([...Array(600).keys()], { delay: 50 });
    const due = Date.now() + 50;
    await until(() => Date.now() > due);
    await app.worker({ untilEmpty: true, concurrency: 100 }).run();
    expect(ran.size).toBe(600);
  });

  test.concurrent('an attempt that timed out cannot overwrite the next', async ({
    expect,
    app,
    work,
  }) => {
    const [firstBegan, secondBegan, firstReturned] = [gate(), gate(), gate()];
    const job = app.job('job', {
      retry: true,
      async perform(_, { attempt, progress }) {
        if (attempt === 1) {
          hasty.pause();
          firstBegan.open();
          await secondBegan.opened;
          firstReturned.open();
        } else {
          secondBegan.open();
          await firstReturned.opened;
          // Time for a late outcome to reach the store first.
          await progress('second');
        }
        return attempt;
      },
    });
    const hasty = work({ timeout: 20, concurrency: 1 });
    const ticket = await job.enqueue();
    await firstBegan.opened;
    work();
    expect(await ticket.result()).toBe(2);
    expect(await ticket.status()).toMatchObject({ state: 'completed', attempt: 2, result: 2 });
  });
});
