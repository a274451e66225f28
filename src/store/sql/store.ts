import { settlesWithin } from '../../base/timer.js';
import type { Connection, Exchange, Exchanged, Store, StoreContext } from '../contract/index.js';
import type { Database, Dialect } from './engine/dialect.js';
import { Herald } from './engine/herald.js';
import { type Migration, migrationOf, schemaOf } from './engine/migration.js';
import { Runner } from './engine/runner.js';
import { tablesOf } from './engine/schema.js';
import { Housekeeper } from './housekeeper.js';
import { add, addOnce } from './verbs/add.js';
import type { Bookmarks } from './verbs/backlog.js';
import { exchange } from './verbs/exchange.js';
import { inspectionOf } from './verbs/inspection.js';
import { promote } from './verbs/promote.js';
import { queueNames } from './verbs/queues.js';
import { schedulesOf } from './verbs/schedules.js';
import { ALL_CHORES, LITTER, tidy } from './verbs/tidy.js';
import { valuesOf } from './verbs/values.js';
import { workersOf } from './verbs/workers.js';

/** A quicker way for some exchanges. For any other it gives nothing, and the usual one is then safe. */
export interface Shortcut {
  exchange(request: Exchange): Promise<Exchanged | undefined>;
  /** Hears of every answer, whichever way it came. */
  saw(reply: Exchanged): void;
}

export interface SqlBackend {
  label: string;
  url?: string;
  dialect: Dialect;
  shortcut?(runner: Runner, bookmarks: Bookmarks): Shortcut;
  open(context: StoreContext, migration: Migration): Promise<Database>;
}

/** The one store behind SQLite, PostgreSQL and MySQL. */
export function sqlStore(backend: SqlBackend): Store {
  const { label, url, dialect, open } = backend;
  return {
    label,
    url,
    schema: async (namespace) => schemaOf(dialect, tablesOf(namespace)),
    async connect(context) {
      const database = await open(context, migrationOf(dialect, context.namespace));
      return connectionTo(database, backend, context);
    },
  };
}

function connectionTo(database: Database, backend: SqlBackend, context: StoreContext): Connection {
  const { dialect } = backend;
  const { namespace, timeout } = context;
  const tables = tablesOf(namespace);
  const herald = new Herald(database, dialect, tables, namespace);
  const housekeeper: Housekeeper = new Housekeeper(() => tidy(runner, LITTER));
  const onLitter = (): void => housekeeper.remind();
  const runner = new Runner({ database, dialect, tables, herald, timeout, onLitter });
  const bookmarks: Bookmarks = new Map();
  const shortcut = backend.shortcut?.(runner, bookmarks);
  let closed: Promise<void> | undefined;

  const exchangeAsUsual = (request: Exchange): Promise<Exchanged> =>
    runner.repeatable((txn) => exchange(txn, request, bookmarks));

  async function tryShortcut(request: Exchange): Promise<Exchanged> {
    const reply = (await shortcut?.exchange(request)) ?? (await exchangeAsUsual(request));
    shortcut?.saw(reply);
    return reply;
  }

  async function close(): Promise<void> {
    herald.close();
    await settlesWithin(timeout / 10, housekeeper.stop());
    await database.close();
  }

  return {
    // Much of an exchange's cost is the same at any size, so two half batches are slower than one.
    capabilities: { state: true, browse: true, transactions: true, lanes: 1 },
    jobs: {
      add: (jobs, tx) =>
        tx === undefined ? addOnce(runner, jobs) : runner.write((txn) => add(txn, jobs), tx),
      exchange: shortcut ? tryShortcut : exchangeAsUsual,
      promote: (options) => promote(runner, options),
      tidy: () => tidy(runner, ALL_CHORES),
      queues: () => runner.read(queueNames),
    },
    workers: workersOf(runner),
    inspection: inspectionOf(runner),
    schedules: schedulesOf(runner),
    values: valuesOf(runner),
    now: () => runner.read((txn) => txn.clock()),
    listen: (topic, listener) => (closed ? () => {} : herald.listen(topic, listener)),
    diagnose: () => database.diagnose(),
    close: () => (closed ??= close()),
  };
}
