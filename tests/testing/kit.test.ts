import { AssertionError } from 'node:assert';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { z } from 'zod';
import { testKit } from '../../src/testing/index.js';
import { testOn } from '../support/stores.js';
import { gate } from '../support/wait.js';

// An app whose own store is a file, as a user's is.
const test = testOn('sqlite');
const now = '2027-01-01T00:00:00.000Z';
const times = (runs) => runs.map((run) => run.at.toISOString().slice(5, 16));

describe('running', () => {
  test('nothing runs until asked, and the real store is untouched', async ({ app, folder }) => {
    const kit = testKit(app);
    const double = app.job('double', { isolate: true, perform: (n: number) => n * 2 });
    const ticket = await double.enqueue(4);
    await double.enqueue(5, { delay: 1 });
    expect((await ticket.status())?.state).toBe('waiting');
    expect(await kit.runDue()).toMatchObject([{ id: ticket.id, outcome: 'completed', result: 8 }]);
    expect(await ticket.result()).toBe(8);
    expect(existsSync(join(folder, 'jobs.db'))).toBe(false);
  });

  test('jobs that jobs enqueue run too, waited for or not', async ({ app }) => {
    const kit = testKit(app);
    const leaf = app.job('leaf', { perform: (n: number) => n + 1 });
    const root = app.job('root', {
      async perform() {
        const result = await (await leaf.enqueue(1)).result();
        void leaf.enqueue(10);
        return result;
      },
    });
    void root.enqueue();
    expect((await kit.runDue()).map((run) => run.result).sort()).toEqual([11, 2, 2]);
  });

  test('a failure is a run, with the error that was thrown', async ({ app }) => {
    const kit = testKit(app);
    const error = new RangeError('no');
    await app.job('bad', { retry: true, perform: () => Promise.reject(error) }).enqueue();
    const runs = await kit.runDue();
    expect(runs.map((run) => run.outcome)).toEqual(['retried', 'failed']);
    expect(runs[1]?.error).toBe(error);
  });

  test('a job that runs elsewhere stays in its queue', async ({ app }) => {
    const kit = testKit(app);
    const ticket = await app.job('elsewhere').enqueue();
    await app.job('here', { perform() {} }).enqueue();
    expect(await kit.runFor('1d')).toMatchObject([{ name: 'here' }]);
    expect(await ticket.status()).toMatchObject({ state: 'waiting', attempt: 1 });
  });

  test('a running job can be cancelled', async ({ app }) => {
    const kit = testKit(app);
    const began = gate();
    const slow = app.job('slow', { perform: () => new Promise(() => began.open()) });
    const ticket = await slow.enqueue();
    const running = kit.runDue();
    await began.opened;
    await expect(kit.advance('1s')).rejects.toThrow(/Await that call/);
    await ticket.cancel();
    expect(await running).toMatchObject([{ outcome: 'cancelled' }]);
  });

  test('an endless job is an error, not a hang', async ({ app }) => {
    const kit = testKit(app);
    await app.job('again', { perform: (_, job) => job.snooze(0) }).enqueue();
    await expect(kit.runDue()).rejects.toThrow(/Job again keeps coming back/);
  });

  test('a second kit starts afresh', async ({ app }) => {
    const job = app.job('once', { unique: true, perform: () => 'done' });
    app.schedule('hourly', { every: '1h', job });
    const first = testKit(app, { now });
    await first.runFor('2h');
    const waited = (await job.enqueue()).result();
    await first.runDue();
    await waited;
    await job.enqueue();
    await app.cache.set('key', 1, { fresh: '1d' });

    const kit = testKit(app, { now });
    expect(kit.enqueued()).toEqual([]);
    expect(await app.cache.get('key')).toBeUndefined();
    const ticket = await job.enqueue();
    const result = ticket.result();
    expect(ticket.duplicate).toBe(false);
    expect(times(await kit.runFor('1h'))).toEqual(['01-01T00:00', '01-01T01:00']);
    expect(await result).toBe('done');
    await expect(first.runDue()).rejects.toThrow(/has ended/);
  });

  test('an app that has used its store is refused', async ({ app }) => {
    await app.stats();
    expect(() => testKit(app)).toThrow(/already used sqlite:/);
  });
});

describe('the clock', () => {
  test('runFor runs delays, retries and ticks at their moments', async ({ app }) => {
    const kit = testKit(app, { now });
    const job = app.job('job', {
      retry: { delay: '10m' },
      perform(fail, { attempt }) {
        if (fail && attempt === 1) throw new Error('once');
      },
    });
    app.schedule('paris', { cron: '0 9 * * *', timezone: 'Europe/Paris', job });
    await job.enqueue(true, { delay: '1h' });
    const expected = ['01-01T01:00', '01-01T01:10', '01-01T08:00', '01-02T08:00'];
    expect(times(await kit.runFor('2d'))).toEqual(expected);
    expect(kit.now).toEqual(new Date('2027-01-03'));
  });

  test('advance makes jobs due and runs none', async ({ app }) => {
    const kit = testKit(app, { now });
    const job = app.job('job', { perform() {} });
    const schedule = app.schedule('daily', { cron: '@daily', job, args: 'tick' });
    const ticket = await job.enqueue('late', { delay: '1h' });
    await kit.advance(new Date('2027-06-01T12:00:00Z'));
    expect((await ticket.status())?.state).toBe('waiting');
    kit.assertEnqueued(job, { args: 'tick', times: 1 });
    expect(schedule.next()).toEqual([new Date('2027-06-02')]);
    await expect(kit.advance(new Date(now))).rejects.toThrow(/or later/);
    await expect(kit.advance('soon')).rejects.toMatchObject({ code: 'INVALID_CONFIG' });
  });

  test('it moves rate limits', async ({ app }) => {
    const kit = testKit(app, { now });
    await app.job('job', { rateLimit: { max: 1, per: '1m' }, perform() {} }).enqueueMany([1, 2, 3]);
    expect(times(await kit.runFor('1h'))).toEqual(['01-01T00:00', '01-01T00:01', '01-01T00:02']);
  });

  test('it moves the freshness of the cache and of results', async ({ app }) => {
    const kit = testKit(app);
    const lifetimes = { fresh: '5m', stale: '1h' };
    const report = app.job('report', { cache: lifetimes, perform: () => 'rows' });
    await app.cache.set('key', 'value', lifetimes);
    const miss = report.fetch();
    await kit.runDue();
    expect(await miss).toMatchObject({ data: 'rows', fromCache: false });
    await kit.advance('4m');
    expect([(await report.fetch()).stale, (await app.cache.get('key'))?.stale]).toEqual([
      false,
      false,
    ]);
    await kit.advance('2m');
    expect([(await report.fetch()).stale, (await app.cache.get('key'))?.stale]).toEqual([
      true,
      true,
    ]);
    await kit.advance('1h');
    expect(await app.cache.get('key')).toBeUndefined();
  });
});

describe('what was enqueued', () => {
  test('is listed in order, after it ran too, without duplicates', async ({ app }) => {
    const kit = testKit(app, { now });
    const mail = app.job('mail', {
      args: z.object({ to: z.string() }),
      unique: true,
      perform() {},
    });
    await mail.enqueueMany([{ to: 'a' }, { to: 'a' }]);
    await mail.enqueue({ to: 'b' }, { queue: 'slow', priority: 3, delay: '1m', tx: {} });
    await app.enqueue('other');
    await kit.runDue();
    expect(kit.enqueued().map((job) => job.name)).toEqual(['mail', 'mail', 'other']);
    expect(kit.enqueued(mail)[1]).toMatchObject({ args: { to: 'b' }, delay: 60_000 });
    const at = '2027-01-01T00:01:00Z';
    kit.assertEnqueued(mail, { args: { to: 'b' }, queue: 'slow', priority: 3, delay: '1m', at });
    kit.assertNotEnqueued(mail, { args: { to: 'c' } });
  });

  test('each expectation can fail, and shows what there was', async ({ app }) => {
    const kit = testKit(app, { now });
    expect(() => kit.assertEnqueued('mail')).toThrow(/Nothing was enqueued/);
    await app.enqueue('mail', { to: 'a' });
    const wrong = {
      args: { to: 'b' },
      queue: 'q',
      priority: 1,
      delay: 1,
      at: '2028-01-01',
      times: 2,
    };
    for (const [key, value] of Object.entries(wrong)) {
      expect(() => kit.assertEnqueued('mail', { [key]: value })).toThrow(AssertionError);
    }
    expect(() => kit.assertEnqueued('mail', { args: undefined })).toThrow(AssertionError);
    expect(() => kit.assertEnqueued('male')).toThrow(/found 0.*\n {2}mail .*to: 'a'/);
    expect(() => kit.assertNotEnqueued('mail')).toThrow(/Expected 0 of job mail/);
    expect(() => kit.assertNotEnqueued('mail', { arg: 1 } as never)).toThrow(/mean 'args'/);
  });
});
