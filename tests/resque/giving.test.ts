import { describe } from 'vitest';
import { resque } from '../../src/resque/index.js';
import { hasRedis } from '../support/servers/redis.js';
import { besideResque, capture } from './harness.js';

const MAP = { user_id: 7, tags: [], meta: {} };
const LIST = [1, 'two', null, true];
const LATER = new Date(2_000_000_000_000);

describe.runIf(hasRedis()).concurrent('giving jobs to Resque', () => {
  const test = besideResque();

  test("in Ruby's text", async ({ expect, keys, appFor }) => {
    const app = appFor('ruby');
    const ruby = resque(app);
    await ruby.enqueue('waiting', 'Echo');
    await ruby.enqueue('waiting', 'Echo', ...LIST);
    await ruby.enqueue('waiting', 'Billing::Invoice', MAP);
    await ruby.enqueue('waiting', 'Echo', 'héllo 日本 😀', 'a/b <&> \u2028');
    await ruby.enqueue('waiting', 'Echo', 9007199254740993n, 2n ** 70n, 1, 0.1, 1e20, 1e-7);
    // JavaScript has no 1.0.
    const theirs = capture('ruby')['queue:waiting'].value.map((text) => text.replace('1.0,', '1,'));
    expect(await keys.lrange('queue:waiting', 0, -1)).toEqual(theirs.slice(0, 5));
    expect(await keys.smembers('queues')).toEqual(['waiting']);

    await resque(app, { escapeHtml: true }).enqueue('rails', 'Echo', '<&>\\"1e-7');
    expect(await keys.lpop('queue:rails')).toContain('["\\u003c\\u0026\\u003e\\\\\\"1e-7"]');
  });

  test("in PHP's text", async ({ expect, keys, appFor }) => {
    const php = resque(appFor('php'));
    const id = await php.enqueue('waiting', 'EchoJob');
    await php.enqueue('waiting', 'EchoJob', []);
    await php.enqueue('waiting', 'EchoJob', LIST);
    await php.enqueue('waiting', 'App\\Jobs\\Invoice', MAP);
    await php.enqueue('waiting', 'EchoJob', { text: 'héllo 日本 😀', path: 'a/b <&>' });
    const numbers = { big: 9007199254740993n, huge: 2 ** 70, one: 1, tenth: 0.1, small: 1e-7 };
    await php.enqueue('waiting', 'EchoJob', numbers);
    await php.enqueue('waiting', 'EchoJob', { 0: 'a', 2: 'c' });
    const ours = await keys.lrange('queue:waiting', 0, -1);
    const blank = (text) => text.replace(/"[\da-f]{32}"/, 'ID').replace(/\d{10}\.\d+}$/, 'TIME');
    expect(ours.map(blank)).toEqual(capture('php')['queue:waiting'].value.map(blank));
    expect(JSON.parse(ours[0]).id).toBe(id);
  });

  test("in Node's text", async ({ expect, keys, appFor }) => {
    const node = resque(appFor('node'));
    const theirs = capture('node')['queue:waiting'].value;
    for (const text of theirs) await node.enqueue('waiting', 'Echo', ...JSON.parse(text).args);
    expect(await keys.lrange('queue:waiting', 0, -1)).toEqual(theirs);
  });

  test.for([
    ['ruby', 'Echo', { user_id: 7 }],
    ['node', 'Echo', { user_id: 7 }],
    ['php', 'EchoJob', { user_id: 7, url: 'a/é' }],
  ])('delayed, as %s does', async ([dialect, name, args], { expect, keys, appFor, namespace }) => {
    const theirs = resque(appFor(dialect));
    await theirs.enqueueAt(LATER, 'default', name);
    await theirs.enqueueAt(new Date(LATER.getTime() - 999), 'default', name, args);
    const items = capture(dialect)['delayed:2000000000'].value;
    expect(await keys.lrange('delayed:2000000000', 0, -1)).toEqual(items);
    expect(await keys.zscore('delayed_queue_schedule', '2000000000')).toBe('2000000000');
    const stamps = dialect === 'php' ? [] : ['delayed:2000000000'];
    expect(await keys.smembers(`timestamps:${items[0]}`)).toEqual(stamps);

    const hours = Array.from({ length: 150 }, (_, hour) => `${hour + 1}h`);
    await Promise.all(hours.map((delay) => theirs.enqueueIn(delay, 'default', name, args)));
    expect(await theirs.removeDelayed('other', name, args)).toBe(0);
    expect(await theirs.removeDelayed('default', name, args)).toBe(151);
    expect(await theirs.removeDelayed('default', name)).toBe(1);
    expect(await keys.keys(`${namespace}:[dt]*`)).toEqual([]);

    await theirs.enqueueAt(new Date(0), 'default', name);
    expect(await keys.llen('queue:default')).toBe(1);
  });

  test('dequeue goes by value, in any spelling', async ({ expect, keys, appFor, restore }) => {
    await restore('php');
    const php = resque(appFor('php'));
    const text = { path: 'a/b <&>', text: 'héllo 日本 😀' };
    expect(await php.dequeue('waiting', 'EchoJob', text)).toBe(1);
    const numbers = { huge: 2 ** 70, one: 1, tenth: 0.1, small: 1e-7 };
    expect(await php.dequeue('waiting', 'EchoJob', { ...numbers, big: 9007199254740992n })).toBe(0);
    expect(await php.dequeue('waiting', 'EchoJob', { ...numbers, big: 9007199254740993n })).toBe(1);
    expect(await php.dequeue('waiting', 'EchoJob', null)).toBe(1);
    expect(await php.dequeue('waiting', 'EchoJob')).toBe(3);
    expect(await keys.lrange('queue:waiting', 0, -1)).toEqual([expect.stringContaining('Invoice')]);
  });

  test('what their worker would lose is refused', async ({ expect, keys, appFor, namespace }) => {
    const [ruby, php, node] = ['ruby', 'php', 'node'].map((dialect) => resque(appFor(dialect)));
    const cycle = [];
    cycle.push(cycle);
    const refusals = [
      [ruby.enqueue('q', 'A', { a: ['\ud83d'] }), /args\[0\]\.a\[0\] has half of a surrogate/],
      [ruby.enqueue('q', 'A', new Date()), /not plain JSON/],
      [ruby.enqueue('q', 'A', Number.NaN), /not plain JSON/],
      [ruby.enqueue('q', 'A', undefined), /not plain JSON/],
      [ruby.enqueue('q', 'A', cycle), /nest deeper/],
      [ruby.enqueue('', 'A'), /queue must be/],
      [ruby.enqueue('q', ''), /className must be/],
      [ruby.enqueueIn('soon', 'q', 'A'), /delay must be/],
      [php.enqueue('q', 'A', 7), /one object/],
      [php.enqueueIn('1h', 'q', 'A', {}, {}), /one object/],
      [php.enqueue('q', 'A', [2n ** 63n]), /would round/],
      [node.enqueue('q', 'A', 2n ** 53n + 1n), /would round/],
    ];
    await Promise.all(refusals.map(([call, cause]) => expect(call).rejects.toThrow(cause)));
    expect(await keys.keys(`${namespace}:*`)).toEqual([]);
    expect(() => resque(appFor(false))).toThrow(/needs an app with `resque/);
    expect(() => resque(appFor('ruby'), { track: true })).toThrow(/is for resque: 'php'/);
    expect(() => resque(appFor('php'), { trak: true })).toThrow(/Did you mean 'track'/);
  });

  test("a ticket reads PHP's status keys", async ({ expect, appFor, restore, keys }) => {
    await restore('php');
    const app = appFor('php');
    expect(await app.ticket('acacddd8d62a7514f6d34d6bacc7cee8').result()).toEqual({ ok: true });
    expect(await app.ticket('62b25cde73775498b4e43cab61938f50').status()).toMatchObject({
      state: 'failed',
      name: 'Boom',
      error: { name: 'RuntimeException', message: 'card declined' },
    });
    const running = app.ticket('tenant7_c82bd149f552337357d8259773a13719');
    expect(await running.status()).toMatchObject({ state: 'running', pid: 15_902 });
    await running.forget();
    expect(await running.status()).toBeUndefined();

    const id = await resque(app, { track: true, prefix: 'p' }).enqueue('q', 'A');
    expect(await keys.get(`job:p_${id}:status`)).toMatch(
      /^{"status":1,"updated":\d{10},"started":\d{10},"result":null}$/,
    );
    expect(await app.ticket(`p_${id}`).status()).toMatchObject({ state: 'waiting' });
  });

  test('our ticket follows a job that a PHP worker runs', async ({ expect, appFor, keys }) => {
    const app = appFor('php');
    const remote = app.job('Remote', { unique: true });
    const [good, bad] = [await remote.enqueue(), await remote.enqueue({ n: 2 })];
    const child = await app.enqueue('Next', undefined, { after: [bad], queue: 'ours' });
    const taken = (await keys.lpop('queue:default', 2)).map((text) => JSON.parse(text));
    expect(taken.map(({ args }) => args)).toEqual([[null], [{ n: 2 }]]);
    // As php-resque does: only if the key exists.
    const report = ({ id }, code, result = 'null') =>
      keys.set(
        `job:${id}:status`,
        `{"status":${code},"updated":9,"started":9,"result":${result}}`,
        'XX',
      );

    await report(good, 2);
    expect(await good.status()).toMatchObject({ state: 'running', name: 'Remote' });
    const result = good.result();
    await report(good, 4, '{"a":"\\/"}');
    expect(await result).toEqual({ a: '/' });
    expect((await remote.enqueue()).duplicate).toBe(false);

    await report(bad, 3);
    await expect(bad.result()).rejects.toThrow(/failed/);
    expect(await child.status()).toMatchObject({ state: 'failed' });
    expect((await app.failed.list()).jobs).toMatchObject([{ id: child.id }]);
  });
});
