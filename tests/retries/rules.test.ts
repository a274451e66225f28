import { expect } from 'vitest';
import { backoff, PermanentError } from '../../src/index.js';
import { testKit } from '../../src/testing/index.js';
import { testOn } from '../support/stores.js';

class NetworkError extends Error {}
class DnsError extends NetworkError {}
class SystemError extends Error {}
const coded = (code) => Object.assign(new Error('coded'), { code });
const [plain, network, system] = [new Error('plain'), new NetworkError(), new SystemError()];
const [S, M, H] = [1000, 60_000, 3_600_000];

const test = testOn('memory').extend({
  kit: ({ app }, use) => use(testKit(app)),
  /** The waits between the runs of a job that throws these errors in turn, and then the last one. */
  waits: ({ app, kit }, use) =>
    use(async (retry, errors = [plain]) => {
      const perform = (_, { attempt }) => Promise.reject(errors[attempt - 1] ?? errors.at(-1));
      await app.job('job', { retry, perform }).enqueue(5);
      const runs = await kit.runFor('400d');
      expect(runs.at(-1).outcome).toBe('failed');
      return runs.slice(1).map((run, index) => run.at - runs[index].at);
    }),
});

const on = [
  [NetworkError, '30s'],
  [SystemError, ['2m', '4m']],
];
const isPlain = async (error, args) => error === plain && args === 5;

test.for<[string, unknown, unknown[], number[]]>([
  ['none', undefined, [plain], []],
  ['true', true, [plain], [0]],
  ['limit 0', 0, [plain], []],
  ['a fixed delay', { limit: 2, delay: '5s' }, [plain], [5 * S, 5 * S]],
  ['a list sets the limit', { delay: ['1s', '1m'] }, [plain], [S, M]],
  ["a list's last entry repeats", { limit: 3, delay: ['1s', '1m'] }, [plain], [S, M, M]],
  ['a function', { limit: 2, delay: (_, args, attempt) => args * attempt }, [plain], [5, 10]],
  ['standard', { delay: backoff.standard }, [plain], [0, M, 10 * M, H, 3 * H, 6 * H]],
  [
    'exponential',
    { limit: 4, delay: backoff.exponential({ base: 2, max: 9 }) },
    [plain],
    [2, 4, 8, 9],
  ],
  ['longer than a timer', { delay: '40d' }, [plain], [960 * H]],
  [
    'no limit',
    { limit: Infinity, delay: 1, on: 'Error' },
    [...Array(40).fill(plain), new TypeError()],
    Array(40).fill(1),
  ],
  ['on, with delays', { on }, [network, system], [30 * S, 4 * M]],
  ['on: a subclass', { on }, [new DnsError()], [30 * S, 30 * S]],
  ['on: another error', { on }, [plain], []],
  [
    'on: names and codes',
    { limit: 9, delay: 1, on: ['TypeError', 'SystemError', 'EPIPE', '503'] },
    [new TypeError(), system, coded('EPIPE'), coded(503), plain],
    [1, 1, 1, 1],
  ],
  ['fatal beats on and free', { on, free: DnsError, fatal: DnsError }, [new DnsError()], []],
  ['fatal lets all others retry', { on, delay: 7, fatal: 'EPERM' }, [plain, network], [7, 30 * S]],
  ['PermanentError', { limit: 5, when: () => true }, [new PermanentError('no')], []],
  ['when alone', { limit: 5, delay: 1, when: [() => false, isPlain] }, [plain, network], [1]],
  [
    'when or on',
    { limit: 5, delay: 1, on, when: isPlain },
    [plain, network, new TypeError()],
    [1, 30 * S],
  ],
  ['free', { limit: 1, delay: 1, free: NetworkError }, [network, network, plain], [1, 1, 1]],
  ['what is no error', { delay: 1 }, ['text'], [1]],
])('%s', async ([, retry, errors, expected], { waits }) => {
  expect(await waits(retry, errors)).toEqual(expected);
});

test('the default delay doubles up to an hour, with jitter', async ({ waits }) => {
  const factors = (await waits(15)).map((wait, index) => wait / Math.min(S * 2 ** index, H));
  expect(factors.filter((factor) => factor >= 0.8 && factor <= 1.2)).toHaveLength(15);
  expect(new Set(factors).size).toBeGreaterThan(1);
});

test('jitter is drawn afresh for each delay', async ({ waits }) => {
  const all = await waits({ limit: 20, delay: '1m', jitter: [2, 3] });
  expect(all.filter((wait) => wait >= 2 * M && wait <= 3 * M)).toHaveLength(20);
  expect(new Set(all).size).toBeGreaterThan(1);
});

test('a rule that throws is reported, and the job fails', async ({ waits, logs }) => {
  expect(await waits({ delay: () => 'soon' })).toEqual([]);
  expect(logs.some((line) => /retry\.delay must be/.test(line.message))).toBe(true);
});

test('callbacks run in order, and one that throws changes nothing', async ({ waits, logs }) => {
  const calls = [];
  const note = (name) => (error, args, job) => calls.push([name, error, args, job.attempt]);
  const broken = () => Promise.reject(new Error('broken callback'));
  const onRetry = [note('first'), broken, note('second')];
  expect(await waits({ delay: 1, onRetry, onGiveUp: note('gave up') })).toEqual([1]);
  expect(calls).toEqual([
    ['first', plain, 5, 1],
    ['second', plain, 5, 1],
    ['gave up', plain, 5, 2],
  ]);
  expect(logs.some((line) => line.message === 'broken callback')).toBe(true);
});

test('a budget is shared by key, and expires after the last failure', async ({ app, kit }) => {
  const job = app.job('job', {
    retry: { limit: 2, delay: 0, budget: { key: (host) => host, ttl: '1h' } },
    perform: () => Promise.reject(plain),
  });
  const runsOf = async (host, after) => {
    await job.enqueue(host, { delay: after });
    return (await kit.runFor(after)).length;
  };
  const runs = [await runsOf('a', 0), await runsOf('a', '59m'), await runsOf('b', 0)];
  expect([...runs, await runsOf('a', '59m'), await runsOf('a', '1h')]).toEqual([3, 1, 3, 1, 3]);
});

test('a snooze spends no attempt, even if it is caught', async ({ app, kit }) => {
  let left = 2;
  const perform = async (_, job) => {
    if (left-- > 0) await (async () => job.snooze('1h'))().catch(() => {});
  };
  await app.job('job', { perform }).enqueue();
  expect(await kit.runFor(2 * H - 1)).toMatchObject([{ outcome: 'snoozed' }, { attempt: 1 }]);
  expect(await kit.runFor(1)).toMatchObject([{ outcome: 'completed', attempt: 1 }]);
});

test.for<[unknown, RegExp]>([
  [-1, /retry\.limit/],
  [1.5, /retry\.limit/],
  ['3', /an object for retry/],
  [{ limt: 3 }, /mean 'limit'/],
  [{ delay: [] }, /retry\.delay/],
  [{ delay: ['1s', '1 month'] }, /retry\.delay .*"1 month"/],
  [{ delay: Number.NaN }, /retry\.delay/],
  [{ jitter: [2, 1] }, /retry\.jitter/],
  [{ jitter: 0.5 }, /retry\.jitter/],
  [{ on: [NetworkError, '30s'] }, /list of its own/],
  [{ on: [undefined] }, /retry\.on/],
  [{ fatal: () => true }, /retry\.fatal/],
  [{ free: 429 }, /retry\.free/],
  [{ when: true }, /retry\.when/],
  [{ args: {} }, /retry\.args/],
  [{ queue: 'slow*' }, /retry\.queue/],
  [{ rest: -1 }, /retry\.rest/],
  [{ budget: { key: () => 1 } }, /retry\.budget\.ttl/],
  [{ onRetry: [null] }, /retry\.onRetry/],
])('retry: %j is refused', ([retry, message], { app }) => {
  expect(() => app.job('job', { retry: retry as never })).toThrow(message);
});

test.for<[object, RegExp]>([
  [{ delay: -1 }, /delay must be/],
  [{ delay: '1M' }, /delay must be/],
  [{ at: '2027-02-30' }, /at must be/],
  [{ at: new Date(Number.NaN) }, /at must be/],
  [{ at: 'tomorrow' }, /at must be/],
  [{ delay: 1, at: new Date(0) }, /Leave one out/],
])('enqueue with %j is refused', async ([options, message], { app, kit }) => {
  await expect(app.enqueue('job', 1, options)).rejects.toThrow(message);
  kit.assertNotEnqueued('job');
});
