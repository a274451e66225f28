import { once } from 'node:events';
import { createServer } from 'node:http';
import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { createCache } from '../../src/cache/index.js';
import { describeBehaviour } from './behaviour.js';
import { heldLoader, never, ownStore, standalone, world } from './harness.js';

describe('in memory', () => describeBehaviour(() => 'memory:'));
describe("on the user's own store", () => describeBehaviour(ownStore));

const failing = (message) => () => Promise.reject(new Error(message));

describe('options of a load', () => {
  test('by default a value is stale from birth, and with both lifetimes 0 is not kept', async (t) => {
    const store = ownStore();
    const { cache } = standalone(t, { store });
    await cache.fetch('k', () => 1, { stale: 0 });
    expect(store.texts.size).toBe(0);
    await cache.fetch('k', () => 2);
    expect(await cache.fetch('k', () => 3)).toMatchObject({ data: 2, stale: true });
    await cache.drain();
    expect((await cache.get('k')).data).toBe(3);
  });

  test('the loader may set the lifetimes', async (t) => {
    const { cache, pass } = world(t);
    await cache.fetch('k', (run) => run.ttl({ fresh: '3h' }));
    pass(179);
    expect((await cache.get('k')).stale).toBe(false);
    await expect(cache.fetch('x', (run) => run.ttl({ frsh: 1 }))).rejects.toThrow(/'fresh'/);
  });

  test('with background: false the caller waits, and gets the old value on a failure', async (t) => {
    const { cache, pass, errors } = world(t, { background: false });
    await cache.set('k', 1);
    pass(11);
    expect(await cache.fetch('k', () => 2)).toMatchObject({ data: 2, fromCache: false });
    pass(11);
    expect(await cache.fetch('k', failing('down'))).toMatchObject({ data: 2, stale: true });
    expect(errors).toHaveLength(1);
  });

  test('a timeout aborts the loader and drops its late value', async (t) => {
    const { cache } = world(t);
    const { loader, begun, end } = heldLoader();
    await expect(cache.fetch('k', loader, { timeout: 20 })).rejects.toMatchObject({
      code: 'TIMEOUT',
    });
    expect((await begun).signal.aborted).toBe(true);
    end('late');
    await turn();
    expect((await cache.fetch('k', () => 'next')).data).toBe('next');
  });

  test("a caller's timeout does not end a load that it only shares", async (t) => {
    const { cache } = world(t);
    const { loader, end } = heldLoader();
    const first = cache.fetch('k', loader);
    await expect(cache.fetch('k', never, { timeout: 10 })).rejects.toThrow(/did not load/);
    end(1);
    expect((await first).data).toBe(1);
  });

  test('force loads after any load under way, and throws its own failure', async (t) => {
    const { cache } = world(t);
    const { loader, begun, end } = heldLoader();
    const first = cache.fetch('k', loader);
    await begun;
    const forced = cache.fetch('k', () => 2, { force: true });
    end(1);
    expect([(await first).data, (await forced).data]).toEqual([1, 2]);
    await expect(cache.fetch('k', failing('down'), { force: true })).rejects.toThrow('down');
    expect((await cache.get('k')).data).toBe(2);
  });

  test('with exclusive: false each process loads, and the first to end is kept', async (t) => {
    const { cache, open } = world(t, { store: ownStore(), exclusive: false });
    const { loader, begun, end } = heldLoader();
    const slow = cache.fetch('k', loader);
    await begun;
    expect((await open().fetch('k', () => 'quick')).data).toBe('quick');
    end('slow');
    expect([(await slow).data, (await cache.get('k')).data]).toEqual(['slow', 'quick']);
  });

  test('releaseLock: false throttles refreshes everywhere, but not a miss', async (t) => {
    const options = { store: ownStore(), fresh: 0, releaseLock: false };
    const { cache, open, pass } = world(t, options);
    const other = open();
    await cache.fetch('k', () => 1);
    await other.fetch('k', never);
    await other.drain();
    pass(2);
    await other.fetch('k', () => 2);
    await other.drain();
    expect((await cache.get('k')).data).toBe(2);
    await cache.delete('k');
    expect((await cache.fetch('k', () => 3)).data).toBe(3);
  });

  test('the pause after failures doubles up to 30 s, for every process', async (t) => {
    vi.useFakeTimers({ toFake: ['Date'] });
    t.onTestFinished(() => vi.useRealTimers());
    const { cache, open } = world(t, { store: ownStore(), fresh: 0 });
    await cache.set('k', 1);
    const caches = [cache, open()];
    const seconds = [];
    for (let second = 0; second < 100; second++, vi.setSystemTime(Date.now() + 1000)) {
      for (const each of caches) {
        await each.fetch('k', (run) => seconds.push(second) && run.bad());
        await each.drain();
      }
    }
    expect(seconds).toEqual([0, 1, 3, 7, 15, 31, 61, 91]);
  });

  test('a refresh that outlasts the old value, and then its reservation, is kept', async (t) => {
    vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
    t.onTestFinished(() => vi.useRealTimers());
    const { cache } = standalone(t, { tags: ['t'] });
    await cache.set('k', 1);
    const { loader, begun, end } = heldLoader();
    await cache.fetch('k', loader);
    await begun;
    await vi.advanceTimersByTimeAsync(300_000);
    end(2);
    await cache.drain();
    expect((await cache.get('k')).data).toBe(2);
  });

  test('a value that was deleted does not stand in', async (t) => {
    const { cache, pass } = world(t, { staleIfError: '1h' });
    await cache.set('k', 1);
    pass(100);
    const loader = () => cache.delete('k').then(failing('down'));
    await expect(cache.fetch('k', loader)).rejects.toThrow('down');
  });
});

describe('background work', () => {
  test('queue keeps a value only if given a lifetime', async (t) => {
    const { cache } = world(t);
    await cache.set('b', 'old');
    const task = vi.fn(() => 'new');
    cache.queue('a', task);
    cache.queue('a', task);
    cache.queue('b', task, { fresh: '1m' });
    expect([cache.hasWork(), task.mock.calls.length]).toEqual([true, 0]);
    await expect.poll(() => cache.hasWork()).toBe(false);
    expect(task).toHaveBeenCalledTimes(2);
    expect(await cache.getMany(['a', 'b'])).toMatchObject([undefined, { data: 'new' }]);
  });

  test('fetch does not take the result of queued work that keeps nothing', async (t) => {
    const { cache } = world(t);
    const { loader, begun, end } = heldLoader();
    cache.queue('k', loader);
    await begun;
    const fetched = cache.fetch('k', () => 'value');
    end('side effect');
    expect((await fetched).data).toBe('value');
  });

  test('drain runs all in parallel, and then throws every failure once', async (t) => {
    const { cache, errors } = world(t, { background: 'drain' });
    const [a, b] = [heldLoader(), heldLoader()];
    const loaders = { a: a.loader, x: failing('x'), b: b.loader, y: failing('y') };
    for (const [key, loader] of Object.entries(loaders)) cache.queue(key, loader);
    await turn().then(turn);
    expect(cache.stats().loads).toBe(0);
    const drained = cache.drain().catch((error) => error);
    await Promise.all([a.begun, b.begun]);
    a.end();
    b.end();
    expect(await drained).toBeInstanceOf(AggregateError);
    expect((await drained).errors.map((error) => error.message)).toEqual(['x', 'y']);
    expect([cache.hasWork(), errors]).toEqual([false, []]);
  });

  test('a server can refresh after its response', async (t) => {
    const { cache } = world(t, { background: 'drain', fresh: 0 });
    await cache.set('page', 'old');
    const server = createServer(async (_request, response) => {
      const { data } = await cache.fetch('page', () => `new, after: ${response.writableFinished}`);
      response.end(data, () => cache.drain());
    });
    t.onTestFinished(() => server.close().closeAllConnections());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    expect(await (await fetch(`http://127.0.0.1:${server.address().port}`)).text()).toBe('old');
    await expect.poll(async () => (await cache.get('page')).data).toBe('new, after: true');
  });

  test('close drains, reports failures, and then refuses calls', async (t) => {
    const { cache, open, errors } = world(t, { store: ownStore(), background: 'drain' });
    cache.queue('a', () => cache.queue('b', () => 2, { fresh: '1m' }));
    cache.queue('c', failing('down'));
    await Promise.all([cache.close(), cache.close()]);
    expect((await open().get('b')).data).toBe(2);
    expect(errors).toHaveLength(1);
    await expect(cache.get('b')).rejects.toMatchObject({ code: 'STORE_CLOSED' });
  });

  test('close gives up on a loader that never ends', async (t) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    t.onTestFinished(() => vi.useRealTimers());
    const { cache } = world(t);
    const { loader, begun } = heldLoader();
    const fetched = cache.fetch('k', loader).catch((error) => error.code);
    const run = await begun;
    await Promise.all([cache.close(), vi.advanceTimersByTimeAsync(25_000)]);
    expect([await fetched, run.signal.aborted]).toEqual(['STORE_CLOSED', true]);
  });

  test('a failure is logged by default, and an onError that throws harms nothing', async () => {
    const logger = { warn: vi.fn() };
    for (const cache of [createCache({ logger }), createCache({ onError: failing('worse') })]) {
      cache.queue('k', failing('down'));
      await cache.close();
      expect(cache.stats().errors).toBe(1);
    }
    expect(logger.warn).toHaveBeenCalledExactlyOnceWith(expect.anything(), 'Cache: down');
  });
});

test.each([
  [{ frehs: '1m' }, /Did you mean 'fresh'/],
  [{ stale: 'soon' }, /stale must be/],
  [{ tags: 'one' }, /tags must be a list/],
  [{ background: 'later' }, /background must be one of/],
  [{ store: 'amqp://localhost' }, /broker/],
  [{ lock: { get() {} } }, /lock must be.*swap/],
  [{ store: 'sqlite:x.db', maxBytes: 5000 }, /maxBytes/],
  [{ encoder: JSON.stringify }, /decoder must be/],
])('createCache refuses %o', (options, reason) => {
  expect(() => createCache(options)).toThrow(reason);
});

test('calls refuse a wrong key, loader or option', async (t) => {
  const { cache } = standalone(t);
  await expect(cache.get(5)).rejects.toThrow(/key must be text/);
  await expect(cache.fetch('k', Promise.resolve())).rejects.toThrow(/loader must be a function/);
  await expect(cache.set('k', 1, { force: true })).rejects.toThrow(/Unknown option "force"/);
  await expect(cache.getMany('k')).rejects.toThrow(/list/);
});
