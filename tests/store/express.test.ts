// Redis and PostgreSQL have a quick exchange for plain jobs, which must end as the usual one does.
import { Redis } from 'ioredis';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createLogger } from '../../src/base/logger.js';
import { newId } from '../../src/jobs/id.js';
import { redis } from '../../src/store/redis/index.js';
import { postgres } from '../../src/store/sql/postgres/index.js';
import { hasPostgres } from '../support/servers/postgres.js';
import { hasRedis, startRedis } from '../support/servers/redis.js';
import { sharedServer } from '../support/servers/shared.js';

/** An update, even for no job, sends an exchange the usual way. */
const THE_USUAL_WAY = [{ token: '0:none' }];

const extra = (fields) => (store) =>
  store.jobs.add([
    { id: 'extra', name: 'n', queue: 'b', args: '[]', priority: 0, keep: 0, ...fields },
  ]);

const MEDDLING = {
  nothing() {},
  'a repeat': (store, _, request) => store.jobs.exchange(request),
  'a cancel': (store, claims) => store.inspection.cancel(claims[3].id),
  'a forget': (store, claims) => store.inspection.forget(claims[3].id),
  'a pause': (store) => store.inspection.pause('b', true),
  'a high priority': extra({ priority: 5 }),
  'a low priority': extra({ priority: -5, queue: 'a' }),
  'a lock': extra({ lock: { key: 'k', limit: 1, wait: true } }),
  'odd text': extra({ id: 'a\u0002\u0001,\0', name: "'\\\u0002", meta: '{"é":1}' }),
  'a large payload': extra({ args: JSON.stringify(['x'.repeat(70_000)]) }),
  'a token given twice': (_, claims) => claims.push(claims[0]),
  'a token of another run': (_, claims) =>
    claims.push({ token: claims[0].token.replace(/\d(?=:)/, '$&0') }),
};

/** Which of the jobs that it holds a worker ends in one turn. */
const PACES = {
  'in order': (held) => held.splice(0),
  backwards: (held) => held.splice(0).reverse(),
  'with stragglers': (held) => held.splice(4),
};

const CASES = [
  ...Object.keys(MEDDLING).flatMap((what) => [
    [what, 'backwards', [0]],
    [what, 'in order', [60_000]],
  ]),
  ['nothing', 'backwards', [60_000]],
  ['nothing', 'in order', [0, 60_000]],
  ['nothing', 'with stragglers', [0]],
  ['nothing', 'with stragglers', [60_000]],
];

const jobsThatKeep = (keeps) =>
  Array.from({ length: 140 }, (_, n) => ({
    ...{ id: newId(), name: `job "${n % 3}"`, queue: n < 75 ? 'a' : 'b' },
    ...{ args: `["é${n}"]`, priority: 0, keep: keeps[n % keeps.length] },
  }));

/** Moments differ between two plays, but not whether there is one. */
const timeless = (value) =>
  JSON.parse(JSON.stringify(value, (key, part) => (key.endsWith('At') ? !!part : part)));

/** Drains the jobs, and gives all that could be seen after each turn. */
async function play(source, namespace, { jobs, meddle, pace, updatesFor, stored }) {
  const store = await source.connect({
    namespace,
    timeout: 60_000,
    logger: createLogger(),
    quiet: true,
  });
  const { inspection } = store;
  const worker = 'w/1';
  await store.workers.join({
    id: worker,
    host: 'h',
    pid: 7,
    queues: ['*'],
    concurrency: 9,
    lease: 600_000,
  });
  await store.jobs.add(jobs);
  const idsOf = async (state) =>
    (await inspection.list(state, {}, { limit: 200 })).jobs.map(({ id }) => id);
  const seen = [];
  const held = [];
  for (let turn = 1; turn <= 7; turn++) {
    const outcomes = pace(held).map(({ token, id }) => ({
      kind: 'complete',
      token,
      result: `"${id}"`,
    }));
    const updates = updatesFor(outcomes);
    const request = { worker, lane: 0, turn, updates, outcomes, queues: ['a', 'b'], max: 30 };
    const { claims, remarks } = await store.jobs.exchange(request);
    seen.push(
      timeless({
        claims: claims.map(({ id, name, queue, args, meta, attempt, tracked, dueAt }) => {
          return { id, name, queue, args, meta, attempt, tracked, dueAt };
        }),
        remarks: remarks.map(({ kind }) => kind),
        records: await inspection.get(jobs.map(({ id }) => id)),
        counts: await inspection.counts(),
        completed: await idsOf('completed'),
        running: (await idsOf('running')).sort(),
        stored: await stored(namespace),
      }),
    );
    if (turn === 3) await meddle(store, claims, request);
    held.push(...claims);
  }
  await store.workers.leave(worker);
  seen.push(timeless(await inspection.counts()));
  await store.close();
  return seen;
}

/** `wasExpress` says whether the quick exchange has claimed anything since it was last asked. */
function bothWays({ source, wasExpress, stored, updatesFor = () => [] }) {
  let plays = 0;
  test.for(CASES)('ends as the usual one after %s, %s, keeping %j', async ([what, pace, keeps]) => {
    const script = { jobs: jobsThatKeep(keeps), meddle: MEDDLING[what], pace: PACES[pace], stored };
    const quick = await play(source(), `express${plays++}`, { ...script, updatesFor });
    expect(await wasExpress()).toBe(true);
    const usual = await play(source(), `express${plays++}`, {
      ...script,
      updatesFor: (outcomes) => [...THE_USUAL_WAY, ...updatesFor(outcomes)],
    });
    expect(await wasExpress()).toBe(false);
    expect(quick).toEqual(usual);
  });
}

describe.runIf(hasRedis())('the express exchange on Redis', () => {
  let server;
  let admin;
  beforeAll(async () => {
    server = await startRedis();
    admin = new Redis(server.url);
  });
  afterAll(() => admin.disconnect() ?? server.stop());

  bothWays({
    source: () => redis(server.url),
    updatesFor: (outcomes) => outcomes.slice(1, 4).map(({ token }, n) => ({ token, pid: 20 + n })),
    async wasExpress() {
      const commands = await admin.info('commandstats');
      await admin.config('RESETSTAT');
      return commands.includes('cmdstat_ltrim');
    },
    async stored(namespace) {
      const keys = (await admin.keys(`${namespace}:*`)).map((key) => key.slice(namespace.length));
      return keys.filter((key) => !key.includes('receipt')).sort();
    },
  });
});

describe.runIf(hasPostgres())('the express exchange on PostgreSQL', () => {
  let pool;
  let answers = 0;
  beforeAll(async () => {
    pool = new pg.Pool({ connectionString: (await sharedServer('postgres')).url });
    pool.on('connect', ({ connection }) => {
      connection.on('dataRow', ({ fields }) => {
        if (fields[0]?.startsWith('[') && fields[0].includes(']]]\u0002')) answers++;
      });
    });
  });
  afterAll(() => pool.end());

  const rig = {
    source: () => postgres(pool),
    wasExpress() {
      const any = answers > 0;
      answers = 0;
      return any;
    },
    async stored(namespace) {
      const columns = 'id, state, shelf, line, tier, flags, worker, pid, expires IS NULL';
      return (await pool.query(`SELECT ${columns} FROM ${namespace}_jobs ORDER BY seq`)).rows;
    },
  };
  bothWays(rig);

  test('is done without where its function is missing', async () => {
    const stored = (namespace) =>
      pool.query(`DROP FUNCTION IF EXISTS ${namespace}_jobs_express1`).then(() => {});
    const script = {
      jobs: jobsThatKeep([0]),
      meddle() {},
      pace: PACES['in order'],
      updatesFor: () => [],
    };
    const seen = await play(rig.source(), 'express_without', { ...script, stored });
    expect(seen.at(-1).totals.processed).toBe(140);
    expect(rig.wasExpress()).toBe(false);
  });
});
