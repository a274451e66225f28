// What a worker on PostgreSQL or MySQL must get over: a failover, a held lock, a shortcut that fails.
import mysql2 from 'mysql2/promise';
import pg from 'pg';
import { beforeAll, describe } from 'vitest';
import { guardOf } from '../../src/store/sql/engine/txn.js';
import { mysql } from '../../src/store/sql/mysql/index.js';
import { postgres } from '../../src/store/sql/postgres/index.js';
import { lockGate } from '../../src/store/sql/rules/locks.js';
import { hasMariadb } from '../support/servers/mariadb.js';
import { hasMysql } from '../support/servers/mysql.js';
import { hasPostgres } from '../support/servers/postgres.js';
import { sharedServer } from '../support/servers/shared.js';
import { until } from '../support/wait.js';
import { casesOn, completing, idsOf, job, many } from './sql/rig.js';

const MYSQL = {
  open: mysql,
  async client(url) {
    const client = await mysql2.createConnection(url);
    return { query: async (text) => (await client.query(text))[0], close: () => client.end() };
  },
};

const SERVERS = {
  postgres: {
    open: postgres,
    async client(url) {
      const client = new pg.Client(url);
      await client.connect();
      return { query: async (text) => (await client.query(text)).rows, close: () => client.end() };
    },
  },
  mariadb: MYSQL,
  mysql: MYSQL,
};

function casesFor(name) {
  const { open, client } = SERVERS[name];
  let url;
  beforeAll(async () => {
    ({ url } = await sharedServer(name));
  });
  return casesOn(() => ({ store: (options) => open(url, options), client: () => client(url) }));
}

/** Gives what puts the tables back as they are now, as a replica that lagged would have them. */
async function remember(rig) {
  const { query } = await rig.client();
  const tables = ['jobs', 'queues', 'lanes'].map((table) => `${rig.namespace}_${table}`);
  for (const table of tables) await query(`CREATE TABLE ${table}_then AS SELECT * FROM ${table}`);
  return async () => {
    for (const table of tables) {
      await query(`DELETE FROM ${table}`);
      await query(`INSERT INTO ${table} SELECT * FROM ${table}_then`);
    }
  };
}

function onBoth(test) {
  test('a worker whose outcomes the database has forgotten starts afresh', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add([job('a'), job('b')]);
    const worker = await rig.worker(store);
    const claims = await worker.claim(1);
    const goBack = await remember(rig);
    await worker.exchange(completing(claims), 0);
    await goBack();
    expect(await worker.exchange([], 1)).toEqual({ claims: [], remarks: [], evicted: true });
    const again = await (await rig.worker(store)).claim();
    expect(again).toMatchObject([
      { id: 'a', crashes: 0 },
      { id: 'b', crashes: 0 },
    ]);
  });

  test('workers hear again of a waiting job that a step has kept from them', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add([job('awaited', { queue: 'a' }), job('parent', { queue: 'b' })]);
    const ready = [];
    await store.listen('work', ({ kind, queue }) => kind === 'ready' && ready.push(queue));
    await store.inspection.get(['awaited'], { watch: true });
    await store.jobs.add([job('child', { parents: { ids: ['parent'], runAnyway: false } })]);
    expect(ready).toEqual(['a', 'b']);
  });

  test('a pool of one connection serves calls that come together and calls that follow', async (rig, expect) => {
    const store = await rig.connect({ store: rig.store({ poolSize: 1 }) });
    const add = (id) => store.jobs.add([job(id)]);
    await Promise.all(many(5, (n) => add(`a${n}`).then(() => add(`b${n}`))));
    expect(await (await rig.worker(store)).claim()).toHaveLength(10);
  });

  test('a step that waits for one guard lets others have those that it took', async (rig, expect) => {
    const guard = ({ key }) => guardOf(lockGate(key));
    const rules = many(9, (n) => ({ key: `k${n}`, limit: 1, wait: true }));
    rules.sort((a, b) => guard(a) - guard(b));
    const [first, last] = [rules[0], rules.at(-1)];
    const store = await rig.connect({ timeout: 20_000 });
    const patient = await rig.connect({ timeout: 120_000 });
    const [frozen, observer] = [await rig.client(), await rig.client()];
    const take = (rule) =>
      `SELECT seq FROM ${rig.namespace}_guards WHERE seq = ${guard(rule)} FOR UPDATE`;
    await frozen.query('BEGIN');
    await frozen.query(take(last));
    const both = store.jobs
      .add([job('a', { lock: first }), job('b', { lock: last })])
      .catch((error) => error);
    await until(async () => (await observer.query(`${take(first)} SKIP LOCKED`)).length === 0);
    await patient.jobs.add([job('c', { lock: first })]);
    await frozen.query('COMMIT');
    expect(await both).toEqual([{ kind: 'added' }, { kind: 'added' }]);
    expect(idsOf(await (await rig.worker(store)).claim())).toEqual(['c', 'b']);
  });
}

describe.concurrent.runIf(hasMariadb())('on MariaDB', () => onMysql('mariadb'));
describe.concurrent.runIf(hasMysql())('on MySQL', () => onMysql('mysql'));

function onMysql(name) {
  const test = casesFor(name);
  onBoth(test);

  test('tables that another process is making are not taken for foreign ones', async (rig, expect) => {
    await rig.connect();
    const { query } = await rig.client();
    const pool = mysql2.createPool((await sharedServer(name)).url);
    rig.afterwards(() => pool.end());
    const [meta, hidden] = [`${rig.namespace}_meta`, `${rig.namespace}_hidden`];
    let isHidden = true;
    await query(`RENAME TABLE ${meta} TO ${hidden}`);
    async function getConnection() {
      const connection = await pool.getConnection();
      async function ask(statement) {
        const answer = await connection.query(statement);
        if (isHidden && statement.sql.includes('information_schema')) {
          isHidden = false;
          await query(`RENAME TABLE ${hidden} TO ${meta}`);
        }
        return answer;
      }
      return Object.assign(Object.create(connection), { query: ask });
    }
    const store = await rig.connect({ store: mysql({ getConnection }) });
    expect(await store.jobs.add([job('a')])).toEqual([{ kind: 'added' }]);
  });
}

describe.concurrent.runIf(hasPostgres())('on PostgreSQL', () => {
  const test = casesFor('postgres');
  onBoth(test);

  test('a worker goes on when the express function is dropped under it', async (rig, expect) => {
    const store = await rig.connect();
    await store.jobs.add(many(3, (n) => job(`j${n}`)));
    const worker = await rig.worker(store);
    const { claims } = await worker.exchange(completing(await worker.claim(1)), 1);
    await (await rig.client()).query(`DROP FUNCTION ${rig.namespace}_jobs_express1`);
    expect(idsOf((await worker.exchange(completing(claims), 1)).claims)).toEqual(['j2']);
  });

  test('an express exchange that meets a held lock says so, and works once it is free', async (rig, expect) => {
    const store = await rig.connect({ timeout: 3000 });
    await store.jobs.add(many(2, (n) => job(`j${n}`)));
    const worker = await rig.worker(store);
    const claims = await worker.claim(1);
    const frozen = await rig.client();
    await frozen.query(`BEGIN; SELECT FROM ${rig.namespace}_lanes FOR UPDATE`);
    const outcomes = completing(claims);
    const request = { worker: worker.id, lane: 0, turn: 2, updates: [], outcomes };
    const exchange = () => store.jobs.exchange({ ...request, queues: ['q'], max: 1 });
    await expect(exchange()).rejects.toThrow(/lock timeout/);
    await frozen.query('COMMIT');
    expect(idsOf((await exchange()).claims)).toEqual(['j1']);
  });

  test('an express exchange reads committed rows, whatever the default isolation', async (rig, expect) => {
    const { url } = await sharedServer('postgres');
    const options = '-c default_transaction_isolation=serializable';
    const store = await rig.connect({
      store: postgres(`${url}?${new URLSearchParams({ options })}`),
    });
    await store.jobs.add([job('a'), job('b')]);
    const worker = await rig.worker(store);
    const claims = await worker.claim(1);
    const { query } = await rig.client();
    const jobs = `${rig.namespace}_jobs`;
    await query(`ALTER TABLE ${jobs} ADD CHECK (current_setting('transaction_isolation') <> 'serializable');
      CREATE FUNCTION ${jobs}_witness() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN NEW.progress := current_query(); RETURN NEW; END';
      CREATE TRIGGER witness BEFORE UPDATE ON ${jobs} FOR EACH ROW EXECUTE FUNCTION ${jobs}_witness()`);
    await worker.exchange(completing(claims), 1);
    const [{ progress }] = await query(`SELECT progress FROM ${jobs} WHERE id = 'b'`);
    expect(progress).toContain('express1');
  });

  test("a worker goes on after a remark on a job with NUL in its queue's name", async (rig, expect) => {
    const queue = 'q\0';
    const store = await rig.connect();
    await store.jobs.add([job('a', { queue }), job('b', { queue })]);
    const worker = await rig.worker(store, undefined, [queue]);
    const [{ token }] = await worker.claim(1);
    await store.inspection.cancel('a');
    const { remarks } = await worker.exchange([{ kind: 'release', token }], 0);
    expect(remarks).toEqual([{ token, kind: 'cancelled' }]);
    expect(idsOf(await worker.claim())).toEqual(['b']);
  });
});
