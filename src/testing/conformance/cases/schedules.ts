import assert from 'node:assert/strict';
import { between, has, same } from '../checks.js';
import { BRIEF, HOUR } from '../patience.js';
import type { Cases } from '../trial.js';

const daily = { name: 'daily', spec: '@daily', ttl: HOUR };

export const schedules: Cases = {
  async 'declare creates and renews records, and gives them in order'(t) {
    const { schedules } = t.store;
    const before = await t.store.now();
    const [first, other] = await schedules.declare([daily, { ...daily, name: 'another' }]);
    has(first, { name: 'daily', spec: '@daily', lastTick: 0 });
    has(other, { name: 'another' });
    between(first?.since, before, await t.store.now());
    await t.pass(2);
    const [renewed] = await schedules.declare([daily]);
    has(renewed, { since: first?.since });
    between(renewed?.seenAt, (first?.seenAt ?? 0) + 1, await t.store.now());
    const listed = (await schedules.list()).sort((a, b) => a.name.localeCompare(b.name));
    same(listed, [other, renewed]);
    same(await schedules.declare([]), []);
  },

  async 'a new spec starts anew, and keeps the last tick'(t) {
    const [first] = await t.store.schedules.declare([daily]);
    await t.store.schedules.fire('daily', 0, 1_800_000_000_000, []);
    await t.pass(2);
    const [changed] = await t.store.schedules.declare([{ ...daily, spec: '@hourly' }]);
    has(changed, { spec: '@hourly', lastTick: 1_800_000_000_000 });
    between(changed?.since, (first?.since ?? 0) + 1, await t.store.now());
  },

  async 'of many that fire one tick, one adds its jobs'(t) {
    await t.store.schedules.declare([daily]);
    const stores = await Promise.all([t.connect(), t.connect(), t.connect()]);
    const fired = await Promise.all(
      stores.map(({ schedules }, index) =>
        schedules.fire('daily', 0, 5, [t.job(`a${index}`), t.job(`b${index}`)]),
      ),
    );
    const winner = fired.indexOf(true);
    same(fired.filter(Boolean), [true]);
    assert.equal(await t.store.schedules.fire('daily', 4, 6, [t.job('late')]), false);
    assert.equal(await t.store.schedules.fire('unknown', 0, 6, [t.job('lost')]), false);
    same(await t.ids('waiting'), [`a${winner}`, `b${winner}`]);
    await (await t.worker()).take(`a${winner}`, `b${winner}`);
  },

  async 'the jobs of a tick obey their rules'(t) {
    const unique = { key: 'k', until: 'finished' } as const;
    await t.store.schedules.declare([daily]);
    await t.add({ id: 'a', unique });
    assert.equal(await t.store.schedules.fire('daily', 0, 5, [t.job({ id: 'b', unique })]), true);
    same(await t.ids('waiting'), ['a']);
  },

  async 'a record expires unless it is declared again'(t) {
    const { schedules } = t.store;
    await schedules.declare(['daily', 'dropped'].map((name) => ({ ...daily, name, ttl: BRIEF })));
    await schedules.declare([daily]);
    await t.pass(BRIEF);
    await t.tidy();
    const names = (await schedules.list()).map(({ name }) => name);
    same(names, ['daily']);
  },
};
