import pg from 'pg';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { postgres } from '../../src/store/sql/postgres/index.js';
import { hasPgbouncer, startPgbouncer } from '../support/servers/pgbouncer.js';
import { hasPostgres, startPostgres } from '../support/servers/postgres.js';
import { until } from '../support/wait.js';
import { addBacklog, stepsThatCostMore } from './sql/backlog.js';
import { everyDatabase } from './sql/every-database.js';
import { everyServer } from './sql/every-server.js';
import { races } from './sql/races.js';
import { casesOn, idsOf, job, many } from './sql/rig.js';
import { transactions } from './sql/transactions.js';

function databaseAt(url) {
  return {
    store: () => postgres(url),
    async client() {
      const tx = new pg.Client(url);
      tx.on('error', () => {});
      await tx.connect();
      const query = async (text) => (await tx.query(text)).rows;
      const someoneWaitsFor = async (table) => {
        const waiting = await query(
          `SELECT query FROM pg_stat_activity WHERE wait_event_type = 'Lock'`,
        );
        return waiting.some((session) => session.query.includes(table.replace('_queues', '')));
      };
      return { tx, query, someoneWaitsFor, begin: () => query('BEGIN'), close: () => tx.end() };
    },
  };
}

const findingsOf = async (store) =>
  Object.fromEntries((await store.diagnose()).map(({ check, level }) => [check, level]));

describe.runIf(hasPostgres())('the PostgreSQL store', () => {
  let server;
  beforeAll(async () => {
    server = await startPostgres();
  });
  afterAll(() => server?.stop());
  const database = () => databaseAt(server.url);
  const test = casesOn(database);
  const alone = casesOn(database, it);

  everyDatabase(database, { modelRuns: 3 });
  everyServer(database, postgres, () => server);

  test("a pool of the user's own works whatever its settings, and stays open", async (rig, expect) => {
    const pool = new pg.Pool({
      connectionString: server.url,
      max: 1,
      types: { getTypeParser: () => () => 'garbled' },
      options: '-c standard_conforming_strings=off -c default_transaction_isolation=serializable',
    });
    rig.afterwards(() => pool.end());
    const store = await rig.connect({ store: postgres(pool) });
    const heard = [];
    store.listen('work', (notice) => heard.push(notice.kind));
    await until(() => heard.includes('changed'));
    const args = JSON.stringify(["\\'); --"]);
    await store.jobs.add([job('a', { args })]);
    await (await rig.connect()).jobs.add([job('b', { delay: 60_000 })]);
    await until(() => heard.includes('due'));
    expect(await (await rig.worker(store)).claim()).toMatchObject([{ id: 'a', args, attempt: 1 }]);
    await expect(store.jobs.add([job('c')], pool)).rejects.toThrow(/not its pool/);
    expect(() => postgres(new pg.Client(server.url))).toThrow(/a URL or a pg Pool/);
    await store.close();
    expect((await pool.query('SELECT 1')).rowCount).toBe(1);
  });

  test('a role that may not create tables is told what to do, and then works', async (rig, expect) => {
    const admin = await rig.client();
    const role = `role_${rig.namespace}`;
    // The defaults since PostgreSQL 14 and 15.
    await admin.query("SET password_encryption = 'scram-sha-256'");
    await admin.query('REVOKE CREATE ON SCHEMA public FROM PUBLIC');
    await admin.query(`CREATE ROLE ${role} LOGIN PASSWORD 'secret'`);
    const store = postgres(server.url.replace('postgres@', `${role}:secret@`));
    const refusal = {
      code: 'STORE_DENIED',
      message: expect.stringMatching(/Grant.*backshift migrate/),
    };
    await expect(rig.connect({ store })).rejects.toMatchObject(refusal);
    await rig.connect();
    await expect(rig.connect({ store })).rejects.toMatchObject(refusal);
    const tables = await admin.query(
      `SELECT tablename FROM pg_tables WHERE tablename LIKE '${rig.namespace}%'`,
    );
    await admin.query(
      `GRANT SELECT, INSERT, UPDATE, DELETE ON ${tables.map((row) => row.tablename)} TO ${role}`,
    );
    const limited = await rig.connect({ store });
    await limited.jobs.add([job('a', { lock: { key: 'k', limit: 1, wait: true } })]);
    expect(idsOf(await (await rig.worker(limited)).claim())).toEqual(['a']);
  });

  test('text cannot end its own quotes', async (rig, expect) => {
    const { values } = await rig.connect();
    const texts = ["'$", "'$q", "'$q$", "$q$'; SELECT 1; --", '\\$$', "'$q$$qq$$qqqq", "q$'$"];
    for (const text of texts) await values.set(text, text, 60_000);
    expect(await values.get(texts)).toEqual(texts);
  });

  test('diagnose names what is not safe', async (rig, expect) => {
    const findings = await findingsOf(await rig.connect());
    expect(findings).toMatchObject({
      version: 'ok',
      writable: 'ok',
      durability: 'warn',
      vacuum: 'ok',
    });
  });

  // Alone, as another test's transaction would keep VACUUM from clearing the table.
  alone(
    'no step reads a backlog, when the statistics say that there is none',
    async (rig, expect) => {
      const admin = await rig.client();
      const table = `${rig.namespace}_jobs`;
      const producer = await rig.connect();
      await admin.query(`ALTER TABLE ${table} SET (autovacuum_enabled = off)`);
      await producer.jobs.add(many(500, (n) => job(`old${n}`)));
      await producer.inspection.remove('waiting', {});
      await admin.query(`VACUUM ANALYZE ${table}`);
      await addBacklog(producer);

      // One connection, whose count of blocks read stays its own while it is in a transaction.
      const session = await rig.client();
      const client = {
        query: (query) =>
          session.tx.query({
            ...query,
            text: query.text.replace(/^(BEGIN.*|COMMIT)$/gm, (all) =>
              all.endsWith(';') ? 'SELECT;' : 'SELECT',
            ),
          }),
        release() {},
      };
      await session.begin();
      const store = await rig.connect({ store: postgres({ connect: async () => client }) });
      const blocks = async () => {
        const [{ n }] = await session.query(
          `SELECT SUM(pg_stat_get_xact_blocks_fetched(oid)) AS n FROM pg_class WHERE relname LIKE '${table}%'`,
        );
        return Number(n);
      };
      // The smallest index that holds every job has more blocks than this.
      expect(await stepsThatCostMore(150, rig, store, blocks)).toEqual({});
    },
  );

  alone('a primary that turns read-only is given up for new connections', async (rig, expect) => {
    const admin = await rig.client();
    const name = `db_${rig.namespace}`;
    await admin.query(`CREATE DATABASE ${name}`);
    const store = postgres(server.url.replace(/postgres$/, name));
    await (await rig.connect({ store })).close();
    await admin.query(`ALTER DATABASE ${name} SET default_transaction_read_only = on`);
    const connection = await rig.connect({ store });
    await expect(connection.jobs.add([job('a')])).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
    });
    // These sessions stay read-only, like those on a former primary.
    await Promise.all(many(4, () => connection.now()));
    expect(await findingsOf(connection)).toMatchObject({ writable: 'fail' });
    await admin.query(`ALTER DATABASE ${name} RESET default_transaction_read_only`);
    expect(await connection.jobs.add([job('a')])).toEqual([{ kind: 'added' }]);
  });

  describe.runIf(hasPgbouncer())('behind PgBouncer in transaction mode', () => {
    let pooler;
    beforeAll(async () => {
      pooler = await startPgbouncer(server);
    });
    afterAll(() => pooler?.stop());
    const pooled = () => databaseAt(pooler.url);

    transactions((name, run) => name.includes('wakes') || casesOn(pooled, it)(name, run));
    races((name, run) => name.includes('plain') && casesOn(pooled, it)(name, run));
    casesOn(pooled, it)('diagnose says that workers poll', async (rig, expect) => {
      const busy = await rig.client();
      const store = await rig.connect();
      await busy.query('SELECT 1');
      expect(await findingsOf(store)).toMatchObject({ 'wake-ups': 'warn' });
    });
  });
});
