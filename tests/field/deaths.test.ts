import fc from 'fast-check';
import { DURABLE } from '../support/stores.js';
import { until } from '../support/wait.js';
import { DOOMED, eachCrew, LEASE } from './crew.js';

const results = (tickets) => Promise.all(tickets.map((ticket) => ticket.result()));

eachCrew((test) => {
  test('200 jobs finish though the worker is killed ten times', async ({ app, crew, expect }) => {
    const tickets = await app.job('task').enqueueMany(Array(200).fill({ ms: 20 }));
    for (const jobs of fc.sample(fc.integer({ min: 4, max: 14 }), { seed: 7, numRuns: 10 })) {
      const begun = crew.ledger('start').length;
      const worker = await crew.hire({ ...DOOMED, concurrency: 3 });
      await until(() => crew.ledger('start').length >= Math.min(begun + jobs, 200));
      await worker.kill();
    }
    await crew.hire();
    await results(tickets);
    expect(new Set(crew.ledger('end').map(({ id }) => id)).size).toBe(200);
    expect(crew.ledger().filter(({ attempt }) => attempt !== 1)).toEqual([]);
  });

  test('a job that kills its process fails, and 20 beside it do not', async ({
    app,
    crew,
    expect,
  }) => {
    const harmless = await app.job('task').enqueueMany(Array(20).fill({ ms: 30 }));
    const poison = await app.enqueue('poison', undefined, { priority: 1 });
    const ended = Promise.allSettled([poison, ...harmless].map((ticket) => ticket.result()));
    const hire = () => crew.hire({ ...DOOMED, concurrency: 25 });
    let deaths = 0;
    while ((await Promise.race([(await hire()).exited, ended])) === 'SIGKILL') deaths++;
    const [fate, ...others] = await ended;
    expect(fate.reason.message).toMatch(/died 5 times.*3 of them with no other job running/);
    expect(deaths).toBe(5);
    expect(others.filter(({ status }) => status !== 'fulfilled')).toEqual([]);
  });

  test("a killed holder's key is worked again, never by two at once", async ({
    app,
    crew,
    expect,
  }) => {
    const locked = app.job('locked', { exclusive: { key: 'one' } });
    const tickets = await locked.enqueueMany([0, 1, 2].map((n) => ({ n, ms: 1.1 * LEASE })));
    const workers = await Promise.all([crew.hire(), crew.hire()]);
    const { pid } = await crew.sees('start', 2);
    await workers.find((worker) => worker.pid === pid).kill();
    await crew.hire();
    await results(tickets);
    const steps = crew.ledger().map(({ event, args }) => `${event} ${args.n}`);
    expect(steps.join()).toBe('start 0,end 0,start 1,start 1,end 1,start 2,end 2');
  });
}, DURABLE);
