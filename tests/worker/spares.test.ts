import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { storeFromUrl } from '../../src/store/from-url.js';
import { eachStore } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

const CONCURRENCY = 20;
const numbers = (count) => Array.from({ length: count }, (_, n) => n);

/**
 * A backlog of jobs that take no time, on a store whose exchanges are noted. From the first reply that
 * has spares, which is `batch`, jobs do `afterwards`.
 */
async function backlog({ place, newApp }, { afterwards = () => {}, ...options } = {}) {
  const seen = { exchanges: [], cancelled: [], ran: [], batch: undefined, most: 0 };
  async function connect(context) {
    const store = await storeFromUrl(place.store).connect(context);
    async function exchange(request) {
      const reply = await store.jobs.exchange(request);
      const { claims } = reply;
      seen.exchanges.push({ ...request, claims });
      if (request.max > 0 && claims.length > request.max) {
        const before = seen.ran.length;
        seen.batch ??= { before, slots: request.max, spares: claims.slice(request.max) };
      }
      return reply;
    }
    async function beat(...given) {
      const pulse = await store.workers.beat(...given);
      setImmediate(() => seen.cancelled.push(...pulse.cancelled));
      return pulse;
    }
    return { ...store, jobs: { ...store.jobs, exchange }, workers: { ...store.workers, beat } };
  }
  const app = newApp({ store: { label: 'watched', connect } });
  let running = 0;
  const job = app.job('brisk', {
    ...options,
    async perform(n, context) {
      seen.ran.push(n);
      seen.most = Math.max(seen.most, ++running);
      await (seen.batch && afterwards(context));
      running--;
    },
  });
  await job.enqueueMany(numbers(1000));
  return { app, seen };
}

const drain = (app, options) =>
  app.worker({ concurrency: CONCURRENCY, untilEmpty: true, ...options }).run();

eachStore(
  ({ test }) => {
    test('brisk jobs earn spares, and still run in order and within concurrency', async ({
      place,
      newApp,
    }) => {
      const { app, seen } = await backlog({ place, newApp });
      await drain(app);
      expect(seen.ran).toEqual(numbers(1000));
      expect(seen.most).toBe(CONCURRENCY);
      expect(Math.max(...seen.exchanges.map(({ claims }) => claims.length))).toBe(2 * CONCURRENCY);
      expect(await app.stats()).toMatchObject({ processed: 1000, running: 0 });
    });

    test('spares that find no slot go back to the front, for another worker', async ({
      place,
      newApp,
      work,
    }) => {
      const finish = gate();
      const { app, seen } = await backlog({ place, newApp }, { afterwards: () => finish.opened });
      work({ concurrency: CONCURRENCY }, app);
      await until(async () => seen.batch && (await app.stats()).running === CONCURRENCY);

      const [other, taken] = [newApp(), []];
      other.job('brisk', { perform: (n, { attempt }) => void taken.push([n, attempt]) });
      work({}, other);
      const rest = numbers(1000).slice(seen.ran.length);
      await until(() => taken.length === rest.length);
      finish.open();
      expect(taken).toEqual(rest.map((n) => [n, 1]));
    });

    test.for(['pause', 'stop'])(
      'no spare starts after %s()',
      async (verb, { place, newApp, work }) => {
        const afterwards = () => void worker[verb]();
        const { app, seen } = await backlog({ place, newApp }, { afterwards });
        const worker = work({ concurrency: CONCURRENCY }, app);
        await until(async () => seen.batch && (await app.stats()).running === 0);
        const ran = seen.batch.before + seen.batch.slots;
        expect(seen.ran).toEqual(numbers(ran));
        expect(await app.stats()).toMatchObject({ processed: ran, waiting: 1000 - ran });
      },
    );

    test('spares go back when a handler has blocked the event loop', async ({ place, newApp }) => {
      let blocks = 1;
      const afterwards = () =>
        blocks-- > 0 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
      const { app, seen } = await backlog({ place, newApp }, { afterwards });
      await drain(app);
      const outcomes = seen.exchanges.flatMap((exchange) => exchange.outcomes);
      expect(outcomes).toEqual(
        expect.arrayContaining(seen.batch.spares.map(({ token }) => ({ kind: 'release', token }))),
      );
      expect(seen.ran).toEqual(numbers(1000));
    });

    test('a spare that is cancelled never starts', async ({ place, newApp }) => {
      const [arrived, finish] = [gate(), gate()];
      const afterwards = () => arrived.open() ?? finish.opened;
      const { app, seen } = await backlog({ place, newApp }, { afterwards });
      const drained = drain(app);
      await arrived.opened;
      const [{ id, token }] = seen.batch.spares;
      const ticket = app.ticket(id);
      await ticket.cancel();
      await until(
        async () => seen.cancelled.includes(token) || (await ticket.status()).state === 'cancelled',
      );
      finish.open();
      await drained;
      expect((await ticket.status()).state).toBe('cancelled');
      expect(seen.ran).toHaveLength(999);
    });

    test('no more than maxJobs are claimed', async ({ place, newApp }) => {
      const { app, seen } = await backlog({ place, newApp });
      await drain(app, { maxJobs: 905 });
      expect(seen.batch).toBeDefined();
      expect(seen.ran).toEqual(numbers(905));
      let claimed = 0;
      for (const { outcomes, claims } of seen.exchanges) {
        claimed += claims.length - outcomes.filter(({ kind }) => kind === 'release').length;
        expect(claimed).toBeLessThanOrEqual(905);
      }
    });

    test('jobs with rules get no spares, and the store is seldom asked', async ({
      place,
      newApp,
    }) => {
      const { app, seen } = await backlog({ place, newApp }, { unique: true });
      await drain(app);
      expect(seen.ran).toEqual(numbers(1000));
      expect(seen.batch).toBeUndefined();
      const asked = seen.exchanges.filter(({ spare }) => spare > 0);
      expect(asked.length).toBeLessThan(seen.exchanges.length / 10);
    });

    test('slow jobs, and a few brisk ones, earn none', async ({ place, newApp }) => {
      const { app, seen } = await backlog({ place, newApp }, { setUp: () => sleep(15) });
      await drain(app, { concurrency: 50, maxJobs: 300 });
      await app.job('few', { perform() {}, queue: 'few' }).enqueueMany(numbers(100));
      await drain(app, { concurrency: 9, queues: ['few'] });
      expect(await app.stats()).toMatchObject({ processed: 400 });
      expect(seen.exchanges.filter(({ spare }) => spare > 0)).toEqual([]);
    });
  },
  ['postgres', 'mariadb', 'mysql'],
);
