import { messageOf, type StoreErrorCode } from '../../../base/errors.js';
import type { Trouble } from '../server/server.js';
import { MIGRATE_ADVICE } from '../server/source.js';

const DEADLOCK = 1213;
const LOCK_TIMEOUT = 1205;
/** A key that is taken, and a row that has changed since the snapshot. */
const CLASHES = [1062, 1020];
/** Read-only since a failover, shutting down, killed, or ended for standing idle. */
const BROKEN = [1290, 1792, 1836, 1047, 1053, 1152, 1317, 1927, 3169, 4031];

const REFUSALS: [numbers: number[], code: StoreErrorCode, advice: string][] = [
  [[1045, 1130, 1698], 'STORE_DENIED', 'Check the user and password in the URL.'],
  [[1044], 'STORE_DENIED', 'Check that the database exists, and grant this user access to it.'],
  [[1046], 'STORE_DENIED', 'Name one in the URL, as in mysql://HOST/DATABASE.'],
  [[1049], 'STORE_DENIED', 'Make it with CREATE DATABASE, or name another in the URL.'],
  [[1142, 1143], 'STORE_DENIED', MIGRATE_ADVICE],
  [
    [1146],
    'STORE_FORMAT',
    'Run backshift migrate. A transaction in tx must be on the same database.',
  ],
  [[1021, 1114], 'STORE_FULL', 'Free some disk space on the server.'],
  [[1153], 'STORE_FULL', 'Raise max_allowed_packet, or store less.'],
  [[1040, 1203], 'STORE_UNAVAILABLE', 'Raise max_connections, or lower poolSize.'],
  [[1665], 'STORE_FAILED', 'Set binlog_format to ROW or MIXED.'],
  [[1064], 'STORE_FAILED', 'Backshift needs MySQL 8 or MariaDB 10.6, or later.'],
];

const UNSAFE_LOGIN =
  'Add ?ssl={} to the URL or, on a network that you trust, ?allowPublicKeyRetrieval=true.';

export function classify(error: unknown): Trouble {
  // mysql2's own refusal to send a password without TLS. Its code does not always come through.
  if (messageOf(error).includes('RSA public key'))
    return { kind: 'refused', code: 'STORE_DENIED', advice: UNSAFE_LOGIN };
  const { errno = 0, sqlState } = error as { errno?: number; sqlState?: string };
  if (errno === DEADLOCK) return { kind: 'clash', endsTransaction: true };
  if (errno === LOCK_TIMEOUT) return { kind: 'blocked' };
  if (CLASHES.includes(errno)) return { kind: 'clash', endsTransaction: errno !== 1062 };
  const [, code = 'STORE_FAILED', advice = ''] =
    REFUSALS.find(([numbers]) => numbers.includes(errno)) ?? [];
  const fromNetwork = !sqlState && advice === '' && !(error instanceof TypeError);
  if (fromNetwork || BROKEN.includes(errno)) return { kind: 'broken' };
  return { kind: 'refused', code, advice };
}
