import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withArgs } from '../../src/store/redis/dialect/foreign-payload.js';
import { redis } from '../../src/store/redis/index.js';
import { readPayload } from '../../src/store/redis/payload.js';
import { HOUR, joined } from '../store/redis-harness.js';
import { hasRedis } from '../support/servers/redis.js';
import { gate, until } from '../support/wait.js';
import { besideResque, capture, isShowable, record } from './harness.js';

const ODD =
  '{ "args": [1.0, 9007199254740993, "\\u00e9\\/", {}], "class":"Odd", "extra": {"b":1,"2":2} }';

describe('a payload of another program', () => {
  it('gives its arguments as they were written, and takes others', () => {
    const property = fc.property(
      fc.array(fc.jsonValue(), { minLength: 2 }),
      fc.jsonValue(),
      (args, extra) => {
        const text = JSON.stringify({ extra, args, class: 'A' }, null, 1);
        const read = readPayload(Buffer.from(text), undefined);
        expect(text).toContain(read.args);
        expect(JSON.stringify(JSON.parse(read.args))).toBe(JSON.stringify(args));
        const changed = JSON.stringify(JSON.parse(withArgs(text, '[7]')));
        expect(changed).toBe(JSON.stringify({ extra, args: [7], class: 'A' }));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('is read or called unreadable, however it is damaged', () => {
    const samples = ['ruby', 'php'].flatMap((dialect) => capture(dialect)['queue:waiting'].value);
    samples.push(...capture('ruby')['queue:mailers'].value);
    const damage = fc.tuple(fc.nat(600), fc.nat(12), fc.uint8Array({ maxLength: 3 }));
    const property = fc.property(fc.constantFrom(...samples), damage, (text, [at, cut, put]) => {
      const bytes = Buffer.from(text);
      const from = at % bytes.length;
      const damaged = Buffer.concat([bytes.subarray(0, from), put, bytes.subarray(from + cut)]);
      const { unreadable, args } = readPayload(damaged, undefined);
      expect(unreadable !== undefined || Array.isArray(JSON.parse(args))).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});

describe.runIf(hasRedis()).concurrent("taking Resque's jobs", () => {
  const test = besideResque();
  const MAP = { user_id: 7, tags: [], meta: {} };
  const LIST = [1, 'two', null, true];

  test("Ruby's, and Active Job's", async ({ expect, restore, appFor, untilEmpty }) => {
    await restore('ruby');
    const app = appFor('ruby');
    const seen = record(app, ['Echo', 'Billing::Invoice', 'WelcomeJob']);
    await untilEmpty(app, { queues: ['waiting', 'mailers'], scheduler: false });
    const serialized = (kind, value) => ({
      _aj_serialized: `ActiveJob::Serializers::${kind}Serializer`,
      value,
    });
    expect(seen).toEqual([
      undefined,
      LIST,
      MAP,
      ['héllo 日本 😀', 'a/b <&> \u2028'],
      [9007199254740993n, 2n ** 70n, 1, 0.1, 1e20, 1e-7],
      { b: 1, 2: 2, 1: 3 },
      [
        7,
        serialized('Symbol', 'gold'),
        { a: 1 },
        serialized('Time', '2030-01-02T00:00:00.000000000Z'),
        { notify: true },
      ],
    ]);
  });

  test("PHP's", async ({ expect, restore, appFor, untilEmpty }) => {
    await restore('php');
    const app = appFor('php');
    const seen = record(app, ['EchoJob', 'App\\Jobs\\Invoice']);
    await untilEmpty(app, { queues: ['waiting'], scheduler: false });
    expect(seen).toEqual([
      undefined,
      [],
      LIST,
      MAP,
      { text: 'héllo 日本 😀', path: 'a/b <&>' },
      { big: 9007199254740993n, huge: 2 ** 70, one: 1, tenth: 0.1, small: 1e-7 },
      { 0: 'a', 2: 'c' },
    ]);
  });

  test("Node's, as positional arguments", async ({ expect, restore, appFor, untilEmpty }) => {
    await restore('node');
    const app = appFor('node');
    const seen = record(app, ['Echo'], { positional: true });
    await untilEmpty(app, { queues: ['waiting'], scheduler: false });
    expect(seen.slice(0, 3)).toEqual([[], LIST, [MAP]]);
  });

  describe.each([undefined, 'ruby'])('with the dialect %s', (dialect) => {
    test('twins keep their bytes and attempts through every move', async ({
      expect,
      keys,
      open,
      port,
    }) => {
      const store = await open(redis(`redis://127.0.0.1:${port}`), { resque: dialect });
      const queued = () => keys.lrange('queue:q', 0, -1);
      await keys.rpush('queue:q', ODD, ODD, ODD);
      const [hand, doomed] = [await joined(store), await joined(store, { lease: 1 })];
      const [first, second] = (await hand.exchange({ max: 2 })).claims;
      expect(second.id).toBe(first.id);
      expect(first).toMatchObject({
        args: '[1.0, 9007199254740993, "\\u00e9\\/", {}]',
        tracked: false,
      });

      await doomed.takeAll();
      await until(async () => (await store.workers.sweep(HOUR)).length === 1);
      await hand.retry(first, HOUR);
      await hand.settle(second, { kind: 'release' });
      expect(await store.inspection.runNow({ ids: [first.id] })).toBe(1);
      expect(await queued()).toEqual([ODD, ODD, ODD]);

      const again = await hand.takeAll();
      const histories = again.map(({ attempt, crashes }) => `${attempt}/${crashes ?? 0}`);
      expect(histories.sort()).toEqual(['1/0', '1/1', '2/0']);
      for (const claim of again) await hand.fail(claim);
      for (const entry of await keys.lrange('failed', 0, -1)) expect(entry).toContain(ODD);
      expect(await store.inspection.retry({ name: 'Odd' })).toBe(3);
      expect(await queued()).toEqual([ODD, ODD, ODD]);

      const [changed, ...others] = await hand.takeAll();
      await hand.settle(changed, { kind: 'retry', delay: 0, args: '[2]' });
      expect(await queued()).toEqual([ODD.replace(/\[.*\]/, '[2]')]);
      for (const claim of [...others, ...(await hand.takeAll())]) await hand.complete(claim);
      const left = await keys.keys(`${keys.options.keyPrefix}bs:*`);
      expect(left.filter((key) => /:bs:(job|twins|shared|failures|counts)/.test(key))).toEqual([]);
    });

    test('what cannot be read is failed whole', async ({ expect, keys, appFor, untilEmpty }) => {
      const wrapper = '{"class":"ActiveJob::QueueAdapters::ResqueAdapter::JobWrapper","args":[]}';
      const texts = ['not JSON "é"\n', '', '[1]', 'null', '{"args":[]}', '{"class":7,"args":[]}'];
      texts.push(
        '{"class":"Echo","args":{"a":1}}',
        '{"id":"x","class":"Echo","args":[NaN]}',
        wrapper,
      );
      const bad = [...texts.map((text) => Buffer.from(text))];
      bad.push(Buffer.from('{"class":"Echo","args":["\xff\xc3"]}', 'latin1'));
      await keys.rpush('queue:default', ...bad, '{"class":"Echo","args":["fine"]}');
      const app = appFor(dialect);
      const seen = record(app, ['Echo']);
      await untilEmpty(app);
      expect(seen).toEqual(['fine']);

      const entries = await keys.lrange('failed', 0, -1);
      expect(entries.filter(isShowable)).toHaveLength(bad.length);
      const shown = entries.map((entry) => JSON.parse(entry).payload.args[0]);
      expect(shown).toEqual([...texts, bad.at(-1).toString('latin1')]);
      expect((await app.failed.list()).jobs).toHaveLength(bad.length);
      expect(await app.failed.retryAll()).toBe(bad.length);
      expect(await keys.lrangeBuffer('queue:default', 0, -1)).toEqual(bad);
    });
  });

  test('a lock holds their jobs in order, through a retry', async ({
    expect,
    keys,
    appFor,
    work,
  }) => {
    const app = appFor('ruby');
    const log = [];
    app.job('Sync', {
      async perform(number, job) {
        log.push(`+${number}`);
        await app.stats();
        log.push(`-${number}`);
        if (number === 1 && job.attempt === 1) throw new Error('once');
      },
      exclusive: { key: () => 'one' },
      retry: { delay: 20 },
    });
    await keys.rpush('queue:default', ...[1, 2, 3].map((n) => `{"class":"Sync","args":[${n}]}`));
    work(app);
    await expect.poll(() => log.join('')).toBe('+1-1+1-1+2-2+3-3');
  });

  test("Ruby's pause-all key stops our workers", async ({ expect, keys, open, port }) => {
    const store = await open(redis(`redis://127.0.0.1:${port}`), { resque: 'ruby' });
    const hand = await joined(store);
    await keys.rpush('queue:q', ODD);
    await keys.sadd('queues', 'q');
    await keys.set('pause-all-workers', ' True ');
    await hand.findsNothing();
    expect((await store.inspection.counts()).queues).toMatchObject([{ paused: true, waiting: 1 }]);
    await keys.set('pause-all-workers', 'false');
    expect(await hand.takeAll()).toHaveLength(1);
  });

  test('a PHP producer sees codes 1 to 4', async ({ expect, keys, appFor, work }) => {
    const id = 'c82bd149f552337357d8259773a13719';
    const payload = (name, own) => `{"class":"${name}","args":[null],"id":"${own}","prefix":"t7"}`;
    const status = async (own) => JSON.parse(await keys.get(`job:t7_${own}:status`));
    for (const own of [id, 'bad']) {
      await keys.set(`job:t7_${own}:status`, '{"status":1,"updated":5,"started":5,"result":null}');
    }
    await keys.rpush(
      'queue:default',
      payload('Slow', id),
      payload('Bad', 'bad'),
      payload('Bad', 'no'),
    );
    const app = appFor('php');
    const { opened, open } = gate();
    app.job('Slow', { perform: () => opened.then(() => ({ ok: true })) });
    app.job('Bad', { perform: () => Promise.reject(new Error('no')) });
    work(app);

    await expect.poll(() => status(id)).toMatchObject({ status: 2, started: 5, result: null });
    expect(await keys.get(`job:${id}:pid`)).toBe(String(process.pid));
    expect(await keys.ttl(`job:t7_${id}:status`)).toBe(-1);
    expect(await app.ticket(`t7_${id}`).status()).toMatchObject({
      state: 'running',
      pid: process.pid,
    });
    open();
    await expect.poll(() => status(id)).toMatchObject({ status: 4, result: { ok: true } });
    expect(await keys.ttl(`job:t7_${id}:status`)).toBeGreaterThan(86_000);
    await expect.poll(() => app.failed.count()).toBe(2);
    expect([await status('bad'), await status('no')]).toMatchObject([{ status: 3 }, null]);
    expect(await keys.exists(`job:${id}:pid`, 'job:bad:pid', 'job:no:pid')).toBe(0);
  });
});
