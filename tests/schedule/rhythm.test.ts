import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { createApp } from '../../src/index.js';
import { Rhythm } from '../../src/schedule/rhythm.js';

const define = (spec) => createApp({ store: 'memory:' }).schedule('s', { job: 'job', ...spec });
const next = (spec, from, expected) =>
  expect(define(spec).next(expected.length, `${from}Z`)).toEqual(
    expected.map((moment) => new Date(`${moment}Z`)),
  );

test.each([
  ['5/15 * * * *', '01-01T00:05', '01-01T00:20'],
  ['*/20 * * * * *', '01-01T00:00:20', '01-01T00:00:40'],
  [' 0\t9 * feb mon-FRI\n', '02-01T09:00', '02-02T09:00'],
  ['@daily', '01-02T00:00', '01-03T00:00'],
  ['@weekly', '01-03T00:00', '01-10T00:00'],
  ['0 0 L * *', '01-31T00:00', '02-28T00:00'],
  ['0 0 LW * *', '01-29T00:00', '02-26T00:00'],
  ['0 0 16W * *', '01-15T00:00', '02-16T00:00'],
  ['0 0 * * 5L', '01-29T00:00', '02-26T00:00'],
  ['0 0 0 ? * FRI#2', '01-08T00:00', '02-12T00:00'],
  ['0 0 * * 7', '01-03T00:00', '01-10T00:00'],
  ['0 0 5 * MON', '01-04T00:00', '01-05T00:00'],
])('cron %j', (cron, ...ticks) => {
  next(
    { cron },
    '2027-01-01T00:00',
    ticks.map((tick) => `2027-${tick}`),
  );
});

test('every counts from the epoch, whatever its length', () => {
  next({ every: '90m' }, '2027-01-01T00:10', ['2027-01-01T01:30', '2027-01-01T03:00']);
  expect(
    define({ every: Infinity })
      .next(1000)
      .every((tick) => tick.getTime() > 0),
  ).toBe(true);
});

describe('clock changes', () => {
  const NEW_YORK = 'America/New_York';
  test.each([
    ['30 2 * * *', NEW_YORK, '03-14T00:00', '03-14T07:00', '03-15T06:30'],
    ['30 2,14 * * *', NEW_YORK, '03-14T00:00', '03-14T07:00', '03-14T18:30'],
    ['0 2,3 * * *', NEW_YORK, '03-14T00:00', '03-14T07:00', '03-15T06:00'],
    ['30 1 * * *', NEW_YORK, '11-07T00:00', '11-07T05:30', '11-08T06:30'],
    ['30 1 * * *', NEW_YORK, '11-07T06:10', '11-08T06:30', '11-09T06:30'],
    ['30 1,13 * * *', NEW_YORK, '11-07T00:00', '11-07T05:30', '11-07T18:30'],
    ['30 * * * *', NEW_YORK, '11-07T05:00', '11-07T05:30', '11-07T06:30'],
    ['30 * * * *', NEW_YORK, '03-14T06:00', '03-14T06:30', '03-14T07:30'],
    ['@daily', 'America/Santiago', '09-04T12:00', '09-05T04:00', '09-06T03:00'],
    ['45 1 * * *', 'Australia/Lord_Howe', '04-03T00:00', '04-03T14:45', '04-04T15:15'],
  ])('%s in %s after %s', (cron, timezone, from, ...ticks) => {
    next(
      { cron, timezone },
      `2027-${from}`,
      ticks.map((tick) => `2027-${tick}`),
    );
  });

  test('the ticks are the same, wherever a scheduler starts looking', () => {
    const lines = ['30 2 * * *', '0,30 1-3 * * *', '*/20 * * * *', '*/30 1,2 * * *'];
    const nights = ['2027-03-14T04:00Z', '2027-11-07T03:00Z'].map(Date.parse);
    const cases = [fc.constantFrom(...lines), fc.constantFrom(...nights)] as const;
    const property = fc.property(
      ...cases,
      fc.nat(300),
      fc.nat(9),
      (cron, night, minutes, count) => {
        const rhythm = new Rhythm({ cron, timezone: NEW_YORK });
        const [from, to] = [night + minutes * 60_000, night + 5 * 3_600_000];
        const walked = rhythm.upcoming(16, night).filter((tick) => tick > from && tick <= to);
        expect(rhythm.latest(count + 1, from, to)).toEqual(walked.slice(-count - 1));
      },
    );
    fc.assert(property, { seed: 7, numRuns: 60 });
  });
});

test.each([
  [{ cron: '61 * * * *' }, /Schedule s: The minute .* "61"/],
  [{ cron: '0 0 24 * * *' }, /The hour/],
  [{ cron: '0 0 32 * *' }, /The day of the month .* "32"/],
  [{ cron: '0 0 * SMARCH *' }, /The month/],
  [{ cron: '0 0 * * FRI-MON' }, /The day of the week .* upward/],
  [{ cron: '*/0 * * * *' }, /The minute/],
  [{ cron: '0 0 30 2 *' }, /can never fire/],
  [{ cron: '* * * *' }, /five fields/],
  [{ cron: '* * * * * * 2020' }, /five fields/],
  [{ cron: '2030-01-01T00:00:00' }, /five fields/],
  [{ cron: '' }, /five fields/],
  [{ cron: 5 }, /cron must be text/],
  [{ cron: '@dayly' }, /mean '@daily'/],
  [{ cron: '@reboot' }, /no known name/],
  [{ cron: '@daily', timezone: 'Europe/Pariss' }, /timezone .* mean 'Europe\/Paris'/],
  [{ cron: '@daily', timezone: '' }, /timezone/],
  [{ cron: '@daily', timeZone: 'UTC' }, /mean 'timezone'/],
  [{ cron: '@daily', every: '1d' }, /either/],
  [{}, /either/],
  [{ every: 0 }, /every must be longer/],
  [{ every: '1 fortnight' }, /every must be/],
  [{ every: 1, missed: 'some' }, /missed must be/],
  [{ every: 1, job: undefined }, /`job`/],
  [{ every: 1, queue: '*' }, /queue/],
  [{ every: 1, args: { run() {} } }, /args\.run/],
])('%j is refused', (spec, message) => {
  expect(() => define(spec)).toThrow(message);
});

test('so are bad arguments, a name used twice, and a broker without state', () => {
  const app = createApp({ store: 'memory:' });
  const job = app.job('job', { args: z.number() });
  // @ts-expect-error: the arguments have the job's type
  expect(() => app.schedule('s', { every: '1s', job, args: 'one' })).toThrow(/fit its schema/);
  const schedule = app.schedule('s', { every: '1s', job, args: 1 });
  expect(() => app.schedule('s', { every: '2s', job, args: 1 })).toThrow(/twice/);
  expect(() => schedule.next(-1)).toThrow(/count/);
  expect(() => schedule.next(1, '2027-02-30')).toThrow(/from/);
  const connect = () => Promise.reject(new Error('never used'));
  const broker = createApp({ store: { label: 'broker', broker: true, connect } });
  expect(() => broker.schedule('s', { every: '1s', job: 'job' })).toThrow(/`state` store/);
});
