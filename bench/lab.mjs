import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { createJiti } from 'jiti';
import { askRedis, askSql } from './ask.mjs';
import { sharedDriver } from './peers.mjs';

const jiti = createJiti(import.meta.url);
const support = (name) => jiti.import(`../tests/support/servers/${name}.ts`);
const { scratchFolder } = await support('server');
const { hasRedis, startRedis } = await support('redis');
const { hasPostgres, startPostgres } = await support('postgres');
const { hasMariadb, startMariadb } = await support('mariadb');
const { hasMysql, startMysql } = await support('mysql');
const { hasRabbitmq, startRabbitmq } = await support('rabbitmq');

const sqlServer = (name, isInstalled, start) => ({
  isInstalled,
  // With the server's own settings, so every commit is flushed to disk.
  start: () => start({ durable: true }),
  async version({ url }) {
    const [{ version }] = await askSql(url, 'SELECT version() AS version');
    return `${name} ${/\d[\d.]*/.exec(version)}`;
  },
  async emptyPlace({ url }, database) {
    await askSql(url, `CREATE DATABASE ${database}`);
    const discard = () => askSql(url, `DROP DATABASE ${database}`);
    return { url: new URL(database, url).href, discard };
  },
});

const STORES = {
  memory: { emptyPlace: () => ({ url: 'memory:' }) },
  sqlite: {
    version() {
      const database = sharedDriver('better-sqlite3')(':memory:');
      return `SQLite ${database.prepare('SELECT sqlite_version()').pluck().get()}`;
    },
    emptyPlace() {
      const folder = scratchFolder('bench');
      const discard = () => rm(folder, { recursive: true });
      return { url: `sqlite:${join(folder, 'jobs.db')}`, discard };
    },
  },
  redis: {
    isInstalled: hasRedis,
    start: startRedis,
    version: async ({ url }) =>
      `Redis ${/redis_version:(\S+)/.exec(await askRedis(url, 'info', 'server'))[1]}`,
    emptyPlace: ({ url }) => ({ url, discard: () => askRedis(url, 'flushall') }),
  },
  postgres: sqlServer('PostgreSQL', hasPostgres, startPostgres),
  mariadb: sqlServer('MariaDB', hasMariadb, startMariadb),
  mysql: sqlServer('MySQL', hasMysql, startMysql),
  rabbitmq: {
    isInstalled: hasRabbitmq,
    start: startRabbitmq,
    async version({ url }) {
      const client = await sharedDriver('amqplib').connect(url);
      await client.close();
      return `RabbitMQ ${client.connection.serverProperties.version}`;
    },
    emptyPlace: ({ url }, namespace) => ({ url, namespace }),
  },
};

/** Throwaway servers, each started when it is first needed. */
export class Lab {
  versions = [];
  #servers = new Map();
  #places = 0;

  has(store) {
    return STORES[store].isInstalled?.() ?? true;
  }

  /** Gives `{ url, namespace?, discard? }`. */
  async emptyPlace(store) {
    const { start, version, emptyPlace } = STORES[store];
    if (!this.#servers.has(store)) {
      this.#servers.set(store, await start?.());
      if (version) this.versions.push(await version(this.#servers.get(store)));
    }
    return emptyPlace(this.#servers.get(store), `bench${++this.#places}`);
  }

  async close() {
    await Promise.all([...this.#servers.values()].map((server) => server?.stop()));
  }
}
