import { setTimeout as sleep } from 'node:timers/promises';
import { runtimeOf } from '../../src/app/runtime.js';
import { listSchedules } from '../../src/schedule/listing.js';
import { eachStore, MAIN } from '../support/stores.js';
import { until } from '../support/wait.js';

const PROGRAM = new URL('./program.mjs', import.meta.url);
const SECOND = 1000;

eachStore(({ test: base }) => {
  const test = base.extend({
    /** The ticks of a schedule whose jobs have run, in order. */
    ticksOf: async ({ app, work }, use) => {
      const seen = [];
      app.job('tick', { perform: (args, { headers }) => void seen.push({ ...headers, args }) });
      await app.stats();
      work({ scheduler: false, interval: 200 });
      await use((name, args) =>
        seen
          .filter((one) => one.schedule === name && (args === undefined || one.args === args))
          .map((one) => Date.parse(one.tick))
          .sort((a, b) => a - b),
      );
    },
    launch: async ({ start }, use) => {
      const programs = [];
      await use((schedules, env) => {
        programs.push(
          start(PROGRAM, [], { env: { SCHEDULES: JSON.stringify(schedules), ...env } }),
        );
        return programs.at(-1);
      });
      const crashed = programs.find(({ child }) => child.exitCode !== null);
      if (crashed) throw new Error(`A scheduler exited by itself: ${crashed.stderr}`);
    },
    /** Waits until every job that was enqueued has run. */
    drained: ({ app }, use) =>
      use(() =>
        until(async () => {
          const { waiting, running } = await app.stats();
          return waiting + running === 0;
        }),
      ),
  });

  test.concurrent('five processes that restart make exactly one job a tick', async ({
    expect,
    launch,
    ticksOf,
  }) => {
    const schedules = { beat: { every: '1s', missed: 'all' }, plain: { cron: '* * * * * *' } };
    const programs = Array.from({ length: 5 }, () => launch(schedules));
    // The pauses put the kills at different points of a tick.
    for (const pause of [0, 990, 430, 1005]) {
      const count = ticksOf('beat').length;
      await until(() => ticksOf('beat').length > count);
      await sleep(pause);
      await programs.shift().kill();
      programs.push(launch(schedules));
    }
    await until(() => ticksOf('beat').length >= 10);
    const ticks = ticksOf('beat').slice(0, 7);
    expect(ticks).toEqual(ticks.map((_, index) => ticks[0] + index * SECOND));
    for (const all of [ticksOf('beat'), ticksOf('plain')]) expect(all).toEqual([...new Set(all)]);
  });

  test.concurrent('once the old release is gone, only the new schedule fires', async ({
    app,
    expect,
    launch,
    ticksOf,
    drained,
  }) => {
    const old = launch({ a: { every: 300, args: 'old' }, b: { every: 300 } });
    const neighbour = launch({ c: { every: 300 } });
    await until(() => ticksOf('a').length && ticksOf('b').length && ticksOf('c').length);
    const changedAt = Date.now();
    launch({ a: { every: 700, args: 'new', missed: 'all' } });
    await until(async () => (await listSchedules(runtimeOf(app)))[0].every === 700);
    await old.kill();
    const goneAt = Date.now();
    const since = (...which) => ticksOf(...which).filter((tick) => tick > goneAt);
    await until(() => since('a', 'new').length >= 3 && since('c').length >= 3);
    await neighbour.kill();
    await drained();
    expect([since('a', 'old'), since('b')]).toEqual([[], []]);
    expect(ticksOf('a', 'new')[0]).toBeGreaterThan(changedAt);
  });

  test.concurrent('five missed ticks make 0, 1 or 5 jobs', async ({
    app,
    expect,
    launch,
    ticksOf,
    drained,
  }) => {
    const names = ['skip', 'once', 'all'];
    const schedules = Object.fromEntries(names.map((missed) => [missed, { every: '1h', missed }]));
    const SINCE = '2027-01-01T00:10:00Z';
    const first = launch(schedules, { SINCE, CLOCK: SINCE });
    const { link } = runtimeOf(app);
    await until(async () => (await link.call((store) => store.schedules.list())).length === 3);
    await first.kill();
    launch(schedules, { SINCE, CLOCK: '2027-01-01T05:00:00.500Z' });
    await until(() => ticksOf('all').length > 0);
    await drained();
    const hours = names.map((name) => ticksOf(name).map((tick) => new Date(tick).getUTCHours()));
    expect(hours).toEqual([[], [5], [1, 2, 3, 4, 5]]);
  });

  for (const [cron, fires, trap] of [
    ['30 2 * * *', '2027-03-14T07:00:00Z', '2027-03-14T07:30:00Z'],
    ['30 1 * * *', '2027-11-07T05:30:00Z', '2027-11-07T06:30:00Z'],
  ]) {
    test.concurrent(`${cron} fires once as New York's clocks change, with a restart`, async ({
      expect,
      launch,
      ticksOf,
      drained,
    }) => {
      const schedules = {
        nightly: { cron, timezone: 'America/New_York', missed: 'all' },
        probe: { every: '1s' },
      };
      const before = (moment) => new Date(Date.parse(moment) - 500).toISOString();
      for (const moment of [fires, trap]) {
        const program = launch(schedules, { SINCE: before(fires), CLOCK: before(moment) });
        await until(() => ticksOf('probe').at(-1) >= Date.parse(moment));
        await program.kill();
      }
      await drained();
      expect(ticksOf('nightly')).toEqual([Date.parse(fires)]);
    });
  }
}, MAIN);
