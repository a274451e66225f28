import { DURABLE } from '../support/stores.js';
import { until } from '../support/wait.js';
import { DOOMED, eachCrew, LEASE } from './crew.js';

eachCrew((test) => {
  test('a job that blocks the event loop for three leases runs once', async ({
    app,
    crew,
    expect,
  }) => {
    await Promise.all([crew.hire(), crew.hire()]);
    const pid = await (await app.enqueue('spin', { ms: 3 * LEASE })).result();
    expect(crew.ledger('start')).toMatchObject([{ pid }]);
  });

  test('a loop that stays blocked past the timeout loses its job', async ({
    app,
    crew,
    expect,
  }) => {
    await crew.hire(DOOMED, { WEDGE: '600000' });
    const ticket = await app.enqueue('wedge');
    await crew.sees('start');
    const other = await crew.hire();
    expect(await ticket.result()).toBe(other.pid);
  });

  test("a frozen worker's late result is refused, and it works again", async ({
    app,
    crew,
    expect,
  }) => {
    const frozen = await crew.hire(DOOMED);
    const ticket = await app.enqueue('task', { until: 'go' });
    await crew.sees('start');
    await crew.freeze(frozen);
    crew.release('go');
    const other = await crew.hire();
    expect(await ticket.result()).toBe(other.pid);
    await other.kill();
    frozen.signal('SIGCONT');
    expect(await (await app.enqueue('task')).result()).toBe(frozen.pid);
    expect(await ticket.result()).toBe(other.pid);
    expect((await app.stats()).processed).toBe(2);
  });

  test('a stopping worker keeps its lease while its job finishes', async ({
    app,
    crew,
    expect,
  }) => {
    const stopping = await crew.hire({ grace: '1h' });
    const ticket = await app.enqueue('task', { until: 'go' });
    await crew.sees('start');
    stopping.signal('SIGTERM');
    await crew.hire();
    const seenAt = async () =>
      (await app.workers()).find(({ state }) => state === 'stopping').seenAt;
    const since = await until(seenAt);
    await until(async () => (await seenAt()) - since > LEASE);
    crew.release('go');
    expect(await ticket.result()).toBe(stopping.pid);
    expect(await stopping.exited).toBe(0);
    expect(crew.ledger('start')).toHaveLength(1);
  });

  test('after the grace a job is aborted and handed back, no attempt spent', async ({
    app,
    crew,
    expect,
  }) => {
    // The leases are too long to be what moves the job.
    const stopping = await crew.hire({ grace: '1s', lease: '1h' });
    await app.enqueue('task', { ms: 600_000 });
    await crew.sees('start');
    stopping.signal('SIGTERM');
    const other = await crew.hire({ lease: '1h', interval: '1h' });
    expect(await crew.sees('start', 2)).toMatchObject({ pid: other.pid, attempt: 1 });
    expect(crew.ledger('WORKER_STOPPED')).toHaveLength(1);
    expect(await stopping.exited).toBe(0);
  });

  test('a job that an old worker lacks waits for a new one', async ({ app, crew, expect }) => {
    const old = await crew.hire({ lease: '15s' });
    const ticket = await app.enqueue('novel');
    const times = new Set();
    await until(async () => times.add(Number((await ticket.status()).runAt) || 0).size > 3);
    const [, ...due] = [...times].sort((a, b) => a - b);
    expect(due[1] - due[0]).toBeGreaterThanOrEqual(1000);
    const fresh = await crew.hire({ lease: '15s' }, { RELEASE: 'new' });
    await old.kill();
    expect(await ticket.result()).toBe(fresh.pid);
    expect(crew.ledger('start')).toMatchObject([{ attempt: 1 }]);
  });

  test('a cancel from another process aborts the job and frees its lock', async ({
    app,
    crew,
    expect,
  }) => {
    const locked = app.job('locked', { exclusive: { key: 'one' } });
    await crew.hire({ lease: '15s' });
    const [first, second] = await locked.enqueueMany([{ ms: 600_000 }, {}]);
    await crew.sees('start');
    await first.cancel();
    await second.result();
    expect(crew.ledger().map(({ event }) => event)).toEqual([
      'start',
      'JOB_CANCELLED',
      'start',
      'end',
    ]);
    expect(await first.status()).toMatchObject({ state: 'cancelled', attempt: 1 });
    expect(await locked.isLocked()).toBe(false);
  });
}, DURABLE);
