import mysql2 from 'mysql2';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { mysql } from '../../src/store/sql/mysql/index.js';
import { hasMariadb, startMariadb } from '../support/servers/mariadb.js';
import { hasMysql, startMysql } from '../support/servers/mysql.js';
import { until } from '../support/wait.js';
import { addBacklog, stepsThatCostMore } from './sql/backlog.js';
import { everyDatabase } from './sql/every-database.js';
import { everyServer } from './sql/every-server.js';
import { casesOn, completing, idsOf, job, many } from './sql/rig.js';

describe.runIf(hasMariadb())('the MySQL store on MariaDB', () => suiteOn(startMariadb));
describe.runIf(hasMysql())('the MySQL store on MySQL', () => {
  // Hosted servers often have this on.
  const start = () => startMysql({ settings: ['--sql-require-primary-key'] });
  const { test, alone, urlOfUser } = suiteOn(start);

  test('a password without TLS is refused with the remedy, and the remedy works', async (rig, expect) => {
    const [bare] = (await urlOfUser(rig, 'ALL')).split('?');
    await expect(rig.connect({ store: mysql(bare) })).rejects.toMatchObject({
      code: 'STORE_DENIED',
      message: expect.stringContaining('Add ?ssl={} to the URL'),
    });
    // The server has signed its own certificate.
    await expect(rig.connect({ store: mysql(`${bare}?ssl={}`) })).rejects.toThrow(/self-signed/);
    const store = await rig.connect({ store: mysql(`${bare}?ssl={"rejectUnauthorized":false}`) });
    expect(await store.jobs.add([job('a')])).toEqual([{ kind: 'added' }]);
  });

  alone('diagnose wants the binary log flushed too', async (rig, expect) => {
    const [store, { query }] = [await rig.connect(), await rig.client()];
    const durabilityWith = async (flush, sync) => {
      await query(`SET GLOBAL innodb_flush_log_at_trx_commit = ${flush}, sync_binlog = ${sync}`);
      return (await store.diagnose()).find(({ check }) => check === 'durability').level;
    };
    expect(await durabilityWith(1, 0)).toBe('warn');
    expect(await durabilityWith(1, 1)).toBe('ok');
    expect(await durabilityWith(2, 0)).toBe('warn');
  });
});

function suiteOn(start) {
  let server;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server?.stop());

  const database = () => ({
    store: () => mysql(server.url),
    async client() {
      const tx = mysql2
        .createConnection(server.url)
        .on('error', () => {})
        .promise();
      const query = async (text) => (await tx.query(text))[0];
      const someoneWaitsFor = async (table) => {
        const sessions = await query('SHOW FULL PROCESSLIST');
        return sessions.some(({ Info }) => Info?.startsWith(`INSERT INTO ${table}`));
      };
      return { tx, query, someoneWaitsFor, begin: () => query('BEGIN'), close: () => tx.destroy() };
    },
  });
  const test = casesOn(database);
  const alone = casesOn(database, it);

  async function urlOfUser(rig, rights) {
    const admin = await rig.client();
    const user = `${rig.namespace}@'127.0.0.1'`;
    await admin.query(`CREATE USER ${user} IDENTIFIED BY 'secret'`);
    await admin.query(`GRANT ${rights} ON backshift.* TO ${user}`);
    return server.url.replace('root@', `${rig.namespace}:secret@`);
  }
  const userWith = async (rig, rights) => mysql(await urlOfUser(rig, rights));

  everyDatabase(database, { modelRuns: 3 });
  everyServer(database, mysql, () => server);

  test("a pool of the user's own works whatever its settings, and is left as it was", async (rig, expect) => {
    const odd = {
      charset: 'latin1',
      supportBigNumbers: true,
      bigNumberStrings: true,
      namedPlaceholders: true,
    };
    const pool = mysql2.createPool({ uri: server.url, connectionLimit: 1, ...odd });
    const query = async (text) => (await pool.promise().query(text))[0];
    rig.afterwards(() => pool.promise().end());
    await query(
      "SET SESSION sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,ONLY_FULL_GROUP_BY', wait_timeout = 777",
    );
    const store = await rig.connect({ store: mysql(pool) });
    const args = JSON.stringify(["\\'); -- 😀"]);
    await store.jobs.add([job('a ? :b', { args })]);
    const worker = await rig.worker(store);
    const claims = await worker.claim();
    expect(claims).toMatchObject([{ id: 'a ? :b', args, attempt: 1 }]);
    expect((await worker.exchange(completing(claims), 1)).remarks).toEqual([]);
    await expect(store.jobs.add([job('c')], pool)).rejects.toThrow(/not its pool/);
    await store.close();
    expect(await query('SELECT @@wait_timeout AS idle')).toEqual([{ idle: '777' }]);
    const inTransaction = (await query('DO 0')).serverStatus & 1;
    expect(inTransaction).toBe(0);
  });

  test('a user who may not create tables is told what to do, and then works', async (rig, expect) => {
    const store = await userWith(rig, 'SELECT, INSERT, UPDATE, DELETE');
    await expect(rig.connect({ store })).rejects.toMatchObject({
      code: 'STORE_DENIED',
      message: expect.stringMatching(/backshift migrate/),
    });
    await rig.connect();
    const limited = await rig.connect({ store });
    await limited.jobs.add([job('a', { lock: { key: 'k', limit: 1, wait: true } })]);
    expect(idsOf(await (await rig.worker(limited)).claim())).toEqual(['a']);
  });

  test('no step reads a backlog', async (rig, expect) => {
    await addBacklog(await rig.connect());
    const pool = mysql2.createPool({ uri: server.url, connectionLimit: 1 }).promise();
    rig.afterwards(() => pool.end());
    const rowsRead = async () => {
      const [counters] = await pool.query("SHOW SESSION STATUS LIKE 'Handler_read%'");
      return counters.reduce((sum, { Value }) => sum + Number(Value), 0);
    };
    const store = await rig.connect({ store: mysql(pool) });
    expect(await stepsThatCostMore(400, rig, store, rowsRead)).toEqual({});
  });

  test('reads are fresh with autocommit off', async (rig, expect) => {
    const pool = mysql2.createPool({ uri: server.url, connectionLimit: 1 }).promise();
    rig.afterwards(() => pool.end());
    await pool.query('SET autocommit = 0');
    const store = await rig.connect({ store: mysql(pool) });
    expect(await store.jobs.queues()).toEqual([]);
    await (await rig.connect()).jobs.add([job('a')]);
    expect(await store.jobs.queues()).toEqual(['q']);
  });

  test('a URL without a database says so', async (rig, expect) => {
    const store = mysql(server.url.replace('/backshift', '/'));
    await expect(rig.connect({ store })).rejects.toThrow(/Name one in the URL/);
  });

  test('a value over max_allowed_packet is refused by name', async (rig, expect) => {
    const { values } = await rig.connect();
    const [{ most }] = await (await rig.client()).query('SELECT @@max_allowed_packet AS most');
    await expect(values.set('k', 'x'.repeat(most), 1000)).rejects.toMatchObject({
      code: 'STORE_FULL',
      message: expect.stringContaining('max_allowed_packet'),
    });
  });

  test('diagnose names what is not safe', async (rig, expect) => {
    const findings = await (await rig.connect()).diagnose();
    expect(findings.filter(({ level }) => level !== 'ok')).toMatchObject([{ check: 'durability' }]);
  });

  alone(
    'a primary that turns read-only fails calls, until there is a new one',
    async (rig, expect) => {
      await rig.connect();
      const store = await rig.connect({
        store: await userWith(rig, 'SELECT, INSERT, UPDATE, DELETE'),
      });
      await Promise.all(many(4, () => store.now()));
      const admin = await rig.client();
      const sessions = async () =>
        (await admin.query('SHOW PROCESSLIST'))
          .filter(({ User }) => User === rig.namespace)
          .map(({ Id }) => Id);
      const old = await sessions();
      await admin.query('SET GLOBAL read_only = 1');
      const refused = await store.jobs.add([job('a')]).catch((error) => error);
      await admin.query('SET GLOBAL read_only = 0');
      expect(refused).toMatchObject({ code: 'STORE_UNAVAILABLE' });
      expect(await store.jobs.add([job('a')])).toEqual([{ kind: 'added' }]);
      await until(async () => (await sessions()).every((id) => !old.includes(id)));
    },
  );

  return { test, alone, urlOfUser };
}
