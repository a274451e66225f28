import { describe, test, vi } from 'vitest';
import { heldLoader, never, world } from './harness.js';

const failing = () => Promise.reject(new Error('upstream is down'));

/** What the cache does on every store. `store` gives the option of that name. */
export function describeBehaviour(store) {
  const setUp = (context, options) => world(context, { store: store(), ...options });

  describe('fresh, stale and missing', () => {
    test('a value is loaded, served, refreshed behind the caller, and at last gone', async (t) => {
      const { cache, pass, errors } = setUp(t);
      const loaded = await cache.fetch('k', () => 1);
      t.expect(loaded).toMatchObject({ data: 1, fromCache: false, stale: false });
      const fresh = await cache.fetch('k', never);
      t.expect(fresh).toMatchObject({ data: 1, fromCache: true, expiresAt: loaded.expiresAt });
      t.expect(fresh.staleFor).toBeLessThan(0);

      pass(11);
      const refresh = vi.fn(() => 2);
      const stale = await cache.fetch('k', refresh);
      t.expect(refresh).not.toHaveBeenCalled();
      t.expect(stale).toMatchObject({ data: 1, fromCache: true, stale: true });
      t.expect(stale.staleFor).toBeGreaterThanOrEqual(60_000);
      await t.expect.poll(() => cache.hasWork()).toBe(false);
      t.expect(cache.stats()).toEqual({ hits: 1, staleHits: 1, misses: 1, loads: 2, errors: 0 });
      t.expect(await cache.get('k')).toMatchObject({ data: 2, stale: false });

      pass(71);
      t.expect(await cache.get('k')).toBeUndefined();
      t.expect(await cache.fetch('k', () => 3)).toMatchObject({ data: 3, fromCache: false });
      t.expect(errors).toEqual([]);
    });

    test('callers share one load, and none can change what another gets', async (t) => {
      const { cache } = setUp(t);
      const original = { list: [{ n: 1 }] };
      const loader = vi.fn(async () => original);
      const results = await Promise.all(Array.from({ length: 20 }, () => cache.fetch('k', loader)));
      t.expect(loader).toHaveBeenCalledOnce();
      original.list.pop();
      for (const { data } of results) t.expect(data.list[0].n++).toBe(1);
      for (let turn = 0; turn < 3; turn++)
        t.expect((await cache.get('k')).data.list[0].n++).toBe(1);
    });

    test('keys of any length and content keep values of every kind apart', async (t) => {
      const { cache, errors } = setUp(t);
      const long = 'k'.repeat(5000);
      const keys = [
        '',
        'a',
        'A',
        'a ',
        'a\r\nb\0',
        '🔑',
        '\ud800',
        '\ud801',
        `${long}1`,
        `${long}2`,
      ];
      const values = [undefined, null, 0, '', '\0\ud800', 5n, new Date(0), Buffer.from([255])];
      values.push(new Map([[1, new Set()]]), JSON.parse('{"__proto__":{"admin":true}}'));
      await Promise.all(keys.map((key, at) => cache.fetch(key, () => values[at], { tags: [key] })));
      const results = await cache.getMany([...keys, 'absent']);
      t.expect(results.pop()).toBeUndefined();
      t.expect(results.map((result) => result.data)).toStrictEqual(values);
      t.expect(errors).toEqual([]);
    });

    test('a lifetime of months, or for ever, is kept', async (t) => {
      const { cache } = setUp(t);
      await cache.set('months', 1, { fresh: '90d' });
      await cache.set('ever', 2, { fresh: Infinity, tags: ['t'] });
      t.expect(await cache.getMany(['months', 'ever'])).toMatchObject([{ data: 1 }, { data: 2 }]);
    });
  });

  describe('last known good', () => {
    test('a failed refresh is reported once, and backs off', async (t) => {
      const { cache, pass, errors } = setUp(t, { releaseLock: false });
      await cache.set('k', 'good');
      pass(11);
      const loader = vi.fn(failing);
      for (let turn = 0; turn < 3; turn++) {
        t.expect((await cache.fetch('k', loader)).data).toBe('good');
        await t.expect.poll(() => cache.hasWork()).toBe(false);
      }
      t.expect(loader).toHaveBeenCalledOnce();
      t.expect(errors).toMatchObject([{ message: 'upstream is down' }]);
      pass(2);
      await cache.fetch('k', () => 'better');
      await cache.drain();
      t.expect((await cache.get('k')).data).toBe('better');
    });

    test('run.bad() returns its value and keeps the old one', async (t) => {
      const { cache } = setUp(t);
      await cache.set('k', 'good');
      const partial = ({ bad }) => bad() ?? 'partial';
      t.expect((await cache.fetch('k', partial, { force: true })).data).toBe('partial');
      t.expect((await cache.fetch('new', partial)).data).toBe('partial');
      t.expect(await cache.getMany(['k', 'new'])).toMatchObject([{ data: 'good' }, undefined]);
    });

    test('staleIfError stands in for so long, and no longer', async (t) => {
      const { cache, pass, errors } = setUp(t, { staleIfError: '1h' });
      await cache.set('k', 'good');
      pass(100);
      t.expect(await cache.get('k')).toBeUndefined();
      for (const result of await Promise.all([1, 2, 3].map(() => cache.fetch('k', failing)))) {
        t.expect(result).toMatchObject({ data: 'good', stale: true, fromCache: true });
      }
      t.expect(errors).toHaveLength(1);
      pass(31);
      await t.expect(cache.fetch('k', failing)).rejects.toThrow('upstream is down');
    });
  });

  describe('invalidation', () => {
    test('delete, expire and deleteByTag touch only what they name', async (t) => {
      const { cache, pass } = setUp(t);
      const tagged = { a: [], b: [], c: ['x', 'y'], d: ['y'] };
      for (const [key, tags] of Object.entries(tagged)) await cache.set(key, key, { tags });
      await Promise.all([cache.delete('a'), cache.expire('b'), cache.deleteByTag('x')]);
      await Promise.all([cache.set('e', 'e', { tags: ['x'] }), cache.expire('absent')]);
      pass(5);
      const states = (await cache.getMany([...'abcde'])).map((result) => result?.stale);
      t.expect(states).toEqual([undefined, true, undefined, false, false]);
    });

    const ways = {
      delete: (cache) => cache.delete('k'),
      deleteByTag: (cache) => cache.deleteByTag('t'),
      expire: (cache) => cache.expire('k'),
      set: (cache) => cache.set('k', 'set'),
    };
    for (const [name, invalidate] of Object.entries(ways)) {
      test(`${name} beats a load and a refresh that began before it`, async (t) => {
        const { cache, pass } = setUp(t, { tags: ['t'] });
        for (const cold of [true, false]) {
          if (!cold) await cache.set('k', 'v0');
          pass(11);
          const { loader, begun, end } = heldLoader();
          const first = cache.fetch('k', loader);
          await begun;
          await invalidate(cache);
          end('v1');
          t.expect((await first).data).toBe(cold ? 'v1' : 'v0');
          await cache.drain();
          t.expect((await cache.get('k'))?.data).not.toBe('v1');
        }
      });
    }

    test('a caller who comes after a delete does not get the load from before it', async (t) => {
      const { cache } = setUp(t);
      const { loader, begun, end } = heldLoader();
      const early = cache.fetch('k', loader);
      await begun;
      await cache.delete('k');
      const late = cache.fetch('k', () => 'v2');
      // Reads are answered in order, so by now the late caller waits for the first load.
      await cache.get('other');
      end('v1');
      t.expect([(await early).data, (await late).data]).toEqual(['v1', 'v2']);
      t.expect((await cache.get('k')).data).toBe('v2');
    });
  });
}
