import { inspect } from 'node:util';
import { describe, it } from 'vitest';
import { startProxy } from '../../support/proxy.js';
import { until } from '../../support/wait.js';
import { casesOn, completing, idsOf, job, many } from './rig.js';
import { openTransactions } from './transactions.js';

/** What PostgreSQL and MySQL must both do. `open` makes a store from a URL. */
export function everyServer(makeDatabase, open, serverOf) {
  const test = casesOn(makeDatabase);
  const alone = casesOn(makeDatabase, it);

  async function behindProxy(rig, timeout) {
    const proxy = await startProxy(serverOf().port);
    rig.afterwards(() => proxy.stop());
    const direct = await rig.connect();
    const url = serverOf().url.replace(`:${serverOf().port}`, `:${proxy.port}`);
    const store = await until(() => rig.connect({ store: open(url), timeout }));
    return { proxy, direct, store };
  }

  /** Makes a call wait at its last write, cuts its connection's replies off, and lets it commit. */
  async function loseTheReply(rig, proxy, call, hasLanded) {
    const client = await rig.client();
    const table = `${rig.namespace}_queues`;
    const counts = Array.from({ length: 8 }, (_, shard) => `('q', ${shard})`);
    await client.query(`DELETE FROM ${table} WHERE n_waiting = 0 AND n_running = 0`);
    await client.begin();
    const held = await client.query(`SELECT shard FROM ${table} FOR UPDATE`);
    const missing = counts.filter((_, shard) => !held.some((row) => Number(row.shard) === shard));
    await client.query(`INSERT INTO ${table} (name, shard) VALUES ${missing}`);
    const answer = call();
    const observer = await rig.client();
    await until(() => observer.someoneWaitsFor(table));
    proxy.loseReplies();
    await client.query('COMMIT');
    await until(hasLanded);
    return { answer };
  }

  describe("a caller's open transaction", () => openTransactions(test));

  test('a job that claims passed while it was locked is found, though the queue never empties', async (rig, expect) => {
    const [store, client] = [await rig.connect(), await rig.client()];
    await store.jobs.add(many(10, (n) => job(`j${n}`)));
    const table = `${rig.namespace}_jobs`;
    const [{ seq }] = await client.query(`SELECT MIN(seq) AS seq FROM ${table}`);
    await client.begin();
    await client.query(`SELECT seq FROM ${table} WHERE seq = ${seq} FOR UPDATE`);
    const worker = await rig.worker(store);
    let claims = await worker.claim(1);
    expect(idsOf(claims)).toEqual(['j1']);
    await client.query('COMMIT');
    let added = 0;
    await until(async () => {
      await store.jobs.add([job(`later${added++}`)]);
      ({ claims } = await worker.exchange(completing(claims), 1));
      return claims[0].id === 'j0';
    });
  });

  describe('a connection that breaks', () => {
    test('is replaced without a call failing, and notices go on', async (rig, expect) => {
      const { proxy, direct, store } = await behindProxy(rig, 30_000);
      const heard = [];
      store.listen('work', (notice) => heard.push(notice.queue));
      await Promise.all([store.now(), store.now(), store.now(), store.now()]);
      await until(() => heard.length > 0);
      proxy.reset();
      expect(await store.jobs.add([job('a')])).toEqual([{ kind: 'added' }]);
      let n = 0;
      await until(async () => {
        await direct.jobs.add([job(`other${n++}`, { queue: 'other' })]);
        return heard.includes('other');
      });
    });

    test('by going silent fails a call in time, and is replaced with all its kind', async (rig, expect) => {
      const { proxy, direct, store } = await behindProxy(rig, 5000);
      await until(() => Promise.all([store.now(), store.now(), store.now()]));
      proxy.silence();
      await expect(store.jobs.add([job('lost')])).rejects.toMatchObject({
        code: 'STORE_UNAVAILABLE',
      });
      await store.jobs.add([job('a')]);
      expect(idsOf(await (await rig.worker(direct)).claim())).toEqual(['a']);
    });

    test('while the server is away fails calls, until it is back', async (rig, expect) => {
      const { proxy, store } = await behindProxy(rig, 30_000);
      proxy.down();
      await expect(store.jobs.add([job('a')])).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
      proxy.up();
      expect(await store.jobs.add([job('a')])).toEqual([{ kind: 'added' }]);
    });

    test('after an add has committed adds nothing twice, though the job has gone', async (rig, expect) => {
      const { proxy, direct, store } = await behindProxy(rig, 30_000);
      const { answer } = await loseTheReply(
        rig,
        proxy,
        () => store.jobs.add([job('a', { keep: 0 })]),
        async () => (await direct.inspection.counts()).queues[0].waiting === 1,
      );
      const worker = await rig.worker(direct);
      await worker.exchange(completing(await worker.claim()), 0);
      proxy.reset();
      expect(await answer).toEqual([{ kind: 'added' }]);
      expect(await worker.claim()).toEqual([]);
    });

    test('after a claim has committed gives the same claims', async (rig, expect) => {
      const { proxy, direct, store } = await behindProxy(rig, 30_000);
      await direct.jobs.add([job('a'), job('b')]);
      const worker = await rig.worker(store);
      const { answer } = await loseTheReply(
        rig,
        proxy,
        () => worker.claim(1),
        async () => (await direct.inspection.counts()).queues[0].running === 1,
      );
      proxy.reset();
      expect(idsOf(await answer)).toEqual(['a']);
      expect(idsOf(await worker.claim())).toEqual(['b']);
    });

    test('does not keep close from returning', async (rig, expect) => {
      const { proxy, store } = await behindProxy(rig, 2000);
      proxy.silence();
      const call = store.now().catch((error) => error.code);
      await Promise.all([store.close(), store.close()]);
      expect(await call).toMatch(/STORE_(UNAVAILABLE|CLOSED)/);
      await expect(store.now()).rejects.toMatchObject({ code: 'STORE_CLOSED' });
    });
  });

  describe('a wrong URL', () => {
    const refusalOf = async (rig, change) => {
      const url = new URL(serverOf().url);
      change(url);
      return rig.connect({ store: open(url.href) }).catch((error) => error);
    };

    test('names the cause, and never the password', async (rig, expect) => {
      const error = await refusalOf(rig, (url) =>
        Object.assign(url, { username: 'eve', password: 'hunter2' }),
      );
      expect(error).toMatchObject({
        code: 'STORE_DENIED',
        message: expect.stringMatching(/Check the user and password/),
      });
      expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
    });

    test('says how to make a missing database', async (rig, expect) => {
      const error = await refusalOf(rig, (url) => Object.assign(url, { pathname: '/absent' }));
      expect(error).toMatchObject({
        code: 'STORE_DENIED',
        message: expect.stringMatching(/absent.*(createdb|CREATE DATABASE)/),
      });
    });

    test('is refused at once if its password is not escaped', async (_rig, expect) => {
      for (const password of ['12/hunter2', 'a#hunter2', 'a?hunter2', '%hunter2']) {
        const url = serverOf().url.replace('@', `:${password}@`);
        expect(() => open(url)).toThrow(/^(?!.*hunter2).*write % as %25/);
      }
      expect(() => open(serverOf().url, { poolsize: 3 })).toThrow(/Did you mean 'poolSize'/);
    });
  });

  alone('jobs outlive a crash of the server, and the same store goes on', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add([job('a')]);
    await serverOf().kill();
    await expect(store.now()).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    await serverOf().start();
    expect(idsOf(await (await rig.worker(store)).claim())).toEqual(['a']);
  });
}
