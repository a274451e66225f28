import { setImmediate as turn } from 'node:timers/promises';
import { eachStore } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const running = (ticket) => until(async () => (await ticket.status()).state === 'running');
const results = (tickets) => Promise.all(tickets.map((ticket) => ticket.result()));
const range = (length) => Array.from({ length }, (_, n) => n);

eachStore(({ test }) => {
  // Also resque-serializer's `job`, resque-lock-retry's RetryOnLock and Cloudtasker's reschedule.
  test.concurrent('1,000 jobs on key A stay in order through a retry; B starts at once', async ({
    app,
    work,
    expect,
  }) => {
    const ran = [];
    const job = app.job('event', {
      perform({ key, n }, { attempt }) {
        if (key === 'A' && n === 0 && attempt === 1) throw new Error('once');
        ran.push(`${key}${n}`);
      },
      exclusive: { key: ({ key }) => key },
      retry: { delay: '1h' },
    });
    const tickets = await job.enqueueMany(range(1000).map((n) => ({ key: 'A', n })));
    work();
    await (await job.enqueue({ key: 'B', n: 0 })).result();
    await until(async () => (await tickets[0].status()).state === 'delayed');
    expect(await app.stats()).toMatchObject({ blocked: 999, delayed: 1, waiting: 0 });
    await app.delayed.runNow({ id: tickets[0].id });
    await tickets[999].result();
    expect(ran).toEqual(['B0', ...range(1000).map((n) => `A${n}`)]);
  });

  // With a limit of 1 this is resque-lonely_job.
  test.concurrent.for([1, 3])(
    'a scope shares a limit of %d',
    async (limit, { app, work, expect }) => {
      const full = gate();
      let [now, most] = [0, 0];
      const perform = async () => {
        most = Math.max(most, ++now);
        if (now === limit) full.open();
        await full.opened.then(() => turn());
        now--;
      };
      const exclusive = { scope: 'api', key: 'all', limit };
      const jobs = ['a', 'b'].map((name) => app.job(name, { perform, exclusive }));
      const tickets = await Promise.all(range(20).map((n) => jobs[n % 2].enqueue(n)));
      work();
      work();
      await results(tickets);
      expect(most).toBe(limit);
    },
  );

  // Drop is resque-lock-timeout, resque-lock-retry's Locked and Cloudtasker's while_executing.
  test.concurrent.for([
    ['drop', 'cancelled'],
    ['throw', 'failed'],
  ])('on conflict, %s', async ([onConflict, state], { app, work, expect }) => {
    const finish = gate();
    const busy = [];
    const onBusy = (args, job) => busy.push([args, job.id]);
    const job = app.job('one', { perform: () => finish.opened, exclusive: { onConflict, onBusy } });
    const holder = await job.enqueue('k');
    expect(await job.isLocked('k')).toBe(false);
    work();
    await running(holder);
    expect([await job.isLocked('k'), await job.isLocked('other')]).toEqual([true, false]);
    const loser = await job.enqueue('k');
    await expect(loser.result()).rejects.toThrow(/holds the lock/);
    expect((await loser.status()).state).toBe(state);
    await expect.poll(() => busy).toEqual([['k', loser.id]]);
    finish.open();
    await holder.result();
    expect(await job.isLocked('k')).toBe(false);
  });

  test.concurrent('a lock lapses from a slow holder, unless it refreshes', async ({
    app,
    work,
    expect,
  }) => {
    const [finish, refreshed] = [gate(), gate()];
    const expired = [];
    const job = app.job('slow', {
      async perform({ key, hold }, { lock }) {
        if (key === 'kept') await lock.refresh('1h').then(refreshed.open);
        if (hold) await finish.opened;
      },
      exclusive: {
        key: ({ key }) => key,
        timeout: ({ hold }) => (hold ? 200 : '1h'),
        onExpired: ({ key }) => expired.push(key),
      },
    });
    // No lock lapses until a worker with a scheduler comes.
    work({ scheduler: false });
    const kept = await job.enqueueMany([{ key: 'kept', hold: true }, { key: 'kept' }]);
    await refreshed.opened;
    work();
    const lapsing = await job.enqueueMany([{ key: 'lapsing', hold: true }, { key: 'lapsing' }]);
    await lapsing[1].result();
    expect((await kept[1].status()).state).toBe('blocked');
    finish.open();
    await results([...kept, ...lapsing]);
    await expect.poll(() => expired).toEqual(['lapsing']);
  });

  test.concurrent('a lock outlasts a timeout until the handler settles', async ({
    app,
    work,
    expect,
  }) => {
    const [aborted, finish] = [gate(), gate()];
    const job = app.job('stubborn', {
      perform(hold, { signal }) {
        signal.addEventListener('abort', aborted.open);
        return hold ? finish.opened : 'next';
      },
      exclusive: { key: 'one' },
      timeout: 50,
    });
    const [first, second] = await job.enqueueMany([true, false]);
    work({ lease: '1m' });
    await aborted.opened;
    expect((await second.status()).state).toBe('blocked');
    finish.open();
    await expect(first.result()).rejects.toThrow(/timeout/);
    expect(await second.result()).toBe('next');
  });

  test.concurrent('jobs from a producer without the definition obey the lock', async ({
    app,
    newApp,
    work,
    expect,
  }) => {
    const steps = [];
    app.job('step', {
      async perform({ n }) {
        steps.push(`+${n}`);
        await turn();
        steps.push(`-${n}`);
      },
      exclusive: { key: ({ key }) => key.toString() },
    });
    const stranger = newApp().job('step');
    const bad = await stranger.enqueue({});
    const tickets = await stranger.enqueueMany(range(6).map((n) => ({ key: 1, n })));
    await expect(app.enqueue('step', {})).rejects.toThrow(TypeError);
    work();
    await results(tickets);
    expect(steps).toEqual(range(6).flatMap((n) => [`+${n}`, `-${n}`]));
    await expect(bad.result()).rejects.toThrow(/TypeError/);
  });

  test.concurrent('a rate limit holds across workers, and for each key', async ({
    app,
    work,
    expect,
  }) => {
    const rateLimit = { max: 2, per: 300, key: (tenant) => tenant };
    const job = app.job('call', { perform() {}, rateLimit });
    const hourly = app.job('hourly', { perform() {}, rateLimit: { ...rateLimit, per: '1h' } });
    const tickets = await job.enqueueMany(Array(6).fill('a'));
    const others = await hourly.enqueueMany(['a', 'a', 'a', 'b']);
    work();
    work();
    await results([...tickets, others[3]]);
    const statuses = await Promise.all(tickets.map((ticket) => ticket.status()));
    const starts = statuses.map(({ startedAt }) => +startedAt).sort((a, b) => a - b);
    for (const n of range(4)) expect(starts[n + 2] - starts[n]).toBeGreaterThanOrEqual(300);
    await expect.poll(() => app.stats()).toMatchObject({ processed: 9, blocked: 1 });
  });
});
