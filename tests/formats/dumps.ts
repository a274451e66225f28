import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { findProgram } from '../support/programs.js';
import { Database } from '../support/sqlite.js';

const pathOf = (url) => url.slice('sqlite:'.length);
const withPath = (url, path) => Object.assign(new URL(url), { pathname: `/${path}` }).href;
const output = (program, ...args) => execFileSync(findProgram(program), args, { encoding: 'utf8' });

async function using(client, action) {
  try {
    return await action(client);
  } finally {
    await (client.disconnect ?? client.end).call(client);
  }
}

async function onPostgres(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  await using(client, () => client.query(sql));
}

async function onMysql(uri, sql) {
  await using(await mysql.createConnection({ uri, multipleStatements: true }), (db) =>
    db.query(sql),
  );
}

const newDatabase = (run) => async (url) => {
  const name = `sample_${randomBytes(4).toString('hex')}`;
  await run(url, `CREATE DATABASE ${name}`);
  return withPath(url, name);
};

/** For each store: `empty` gives the URL of a place with no data, which is then saved or restored. */
export const DUMPS = {
  sqlite: {
    file: 'sqlite.sqlite3',
    empty: (url) => url,
    save(url, file) {
      const database = new Database(pathOf(url));
      database.exec(`VACUUM INTO '${file}'`);
      database.close();
    },
    restore: (url, file) => copyFileSync(file, pathOf(url)),
  },
  redis: {
    file: 'redis.txt',
    empty: (url) => url,
    save: (url, file) =>
      using(new Redis(url), async (redis) => {
        const lines = (await redis.keys('sample:*')).sort().map(async (key) => {
          const value = (await redis.dumpBuffer(key)).toString('base64');
          return `${JSON.stringify([key, Math.max(0, await redis.pttl(key)), value])}\n`;
        });
        writeFileSync(file, (await Promise.all(lines)).join(''));
      }),
    restore: (url, file) =>
      using(new Redis(url), async (redis) => {
        for (const line of readFileSync(file, 'utf8').trim().split('\n')) {
          const [key, ttl, value] = JSON.parse(line);
          await redis.restore(key, ttl, Buffer.from(value, 'base64'));
        }
      }),
  },
  postgres: {
    file: 'postgres.sql',
    empty: newDatabase(onPostgres),
    save(url, file) {
      const sql = output('pg_dump', '--inserts', '--no-owner', url);
      writeFileSync(file, sql.replace(/^(--.*|\\\w*restrict.*)?\n/gm, ''));
    },
    restore: (url, file) => onPostgres(url, readFileSync(file, 'utf8')),
  },
  mariadb: {
    file: 'mariadb.sql',
    empty: newDatabase(onMysql),
    save(url, file) {
      const { port, pathname } = new URL(url);
      const flags = [
        '--no-defaults',
        '-h127.0.0.1',
        `-P${port}`,
        '-uroot',
        '--compact',
        '--hex-blob',
      ];
      writeFileSync(
        file,
        output('mariadb-dump', ...flags, pathname.slice(1)).replace(/^\/\*M!.*\n/, ''),
      );
    },
    restore: (url, file) => onMysql(url, readFileSync(file, 'utf8')),
  },
};

// The tables are the same on both, so MySQL opens what MariaDB stored.
DUMPS.mysql = DUMPS.mariadb;
