import { randomBytes } from 'node:crypto';
import { settlesWithin } from '../../../base/timer.js';
import type { Finding } from '../../contract/index.js';
import { finding } from '../server/finding.js';
import type { Query, Server } from '../server/server.js';

type Subscribe = NonNullable<Server['subscribe']>;

const SETTINGS = [
  'server_version',
  'server_version_num',
  'server_encoding',
  'transaction_read_only',
  'fsync',
  'synchronous_commit',
  'autovacuum',
];
const OLD_TRANSACTION = 300;
const ECHO_TIME = 1000;

export async function diagnose(query: Query, subscribe: Subscribe): Promise<Finding[]> {
  const [facts = {}] = await query(
    `SELECT ${SETTINGS.map((name) => `current_setting('${name}') AS ${name}`).join()},
      (SELECT COALESCE(MAX(extract(epoch FROM now() - xact_start)), 0)::bigint FROM pg_stat_activity
        WHERE datname = current_database() AND backend_type = 'client backend') AS oldest`,
  );
  const writable = facts.transaction_read_only === 'off';
  return [
    finding(
      'version',
      Number(facts.server_version_num) >= 120_000,
      `PostgreSQL ${facts.server_version}.`,
      {
        fail: `PostgreSQL ${facts.server_version} is too old. Use 12 or later.`,
      },
    ),
    finding('writable', writable, 'The server takes writes.', {
      fail: 'The server is read-only. Point the URL at the primary.',
    }),
    finding('encoding', facts.server_encoding === 'UTF8', 'The database is in UTF8.', {
      warn: `The database is in ${facts.server_encoding}, which may refuse some text. Use one in UTF8.`,
    }),
    finding(
      'durability',
      facts.fsync === 'on' && facts.synchronous_commit !== 'off',
      'Every commit is flushed to disk.',
      { warn: 'A crash of the machine can lose jobs. Turn on fsync and synchronous_commit.' },
    ),
    finding('vacuum', facts.autovacuum === 'on', 'Autovacuum is on.', {
      warn: 'Autovacuum is off, so the tables grow and claims slow down. Turn it on.',
    }),
    finding(
      'transactions',
      Number(facts.oldest) < OLD_TRANSACTION,
      'No transaction has been open for long.',
      {
        warn: `A transaction has been open for ${facts.oldest}s, which keeps dead rows from being cleared. Find it in pg_stat_activity.`,
      },
    ),
    finding(
      'wake-ups',
      writable && (await hearsItself(query, subscribe)),
      'LISTEN and NOTIFY work.',
      {
        warn: 'Notifications do not arrive, as behind PgBouncer in transaction mode. Workers poll instead: lower their interval, or connect them directly.',
      },
    ),
  ];
}

async function hearsItself(query: Query, subscribe: Subscribe): Promise<boolean> {
  const channel = `backshift_${randomBytes(8).toString('hex')}`;
  let stop = (): void => {};
  const echo = new Promise<void>((resolve) => {
    stop = subscribe(channel, (payload) => {
      if (payload === undefined) query(`NOTIFY ${channel}, 'echo'`).catch(() => {});
      else resolve();
    });
  });
  const heard = await settlesWithin(ECHO_TIME, echo);
  stop();
  return heard;
}
