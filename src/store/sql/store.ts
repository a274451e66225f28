import { settlesWithin } from '../../base/timer.js';
import type { Connection, Store, StoreContext } from '../contract/index.js';
import { withDepartures } from '../departures.js';
import type { Database, Dialect } from './engine/dialect.js';
import { Herald } from './engine/herald.js';
import { type Migration, migrationOf, schemaOf } from './engine/migration.js';
import { Runner } from './engine/runner.js';
import { tablesOf } from './engine/schema.js';
import { Exchanges, type MakeShortcut } from './exchanges.js';
import { Housekeeper } from './housekeeper.js';
import { add, addOnce } from './verbs/add.js';
import { inspectionOf } from './verbs/inspection.js';
import { promote } from './verbs/promote.js';
import { queueNames } from './verbs/queues.js';
import { schedulesOf } from './verbs/schedules.js';
import { ALL_CHORES, LITTER, tidy } from './verbs/tidy.js';
import { valuesOf } from './verbs/values.js';
import { workersOf } from './verbs/workers.js';

export interface SqlBackend {
  label: string;
  url?: string;
  dialect: Dialect;
  shortcut?: MakeShortcut;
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
  const exchanges = new Exchanges(runner, backend.shortcut);
  let closed: Promise<void> | undefined;

  async function close(): Promise<void> {
    herald.close();
    await settlesWithin(timeout / 10, housekeeper.stop());
    await database.close();
  }

  return {
    capabilities: {
      state: true,
      browse: true,
      transactions: true,
      spares: dialect.concurrent,
      // Much of an exchange's cost is the same at any size, so two half batches are slower than one.
      lanes: 1,
    },
    jobs: {
      add: (jobs, tx) =>
        tx === undefined ? addOnce(runner, jobs) : runner.write((txn) => add(txn, jobs), tx),
      exchange: (request) => exchanges.exchange(request),
      promote: (options) => promote(runner, options),
      tidy: () => tidy(runner, ALL_CHORES),
      queues: () => runner.read(queueNames),
    },
    workers: withDepartures(workersOf(runner), (id) => exchanges.forget(id)),
    inspection: inspectionOf(runner),
    schedules: schedulesOf(runner),
    values: valuesOf(runner),
    now: () => runner.read((txn) => txn.clock()),
    listen: (topic, listener) => (closed ? () => {} : herald.listen(topic, listener)),
    diagnose: () => database.diagnose(),
    close: () => (closed ??= close()),
  };
}
