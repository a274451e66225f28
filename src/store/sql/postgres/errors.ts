import { messageOf, type StoreErrorCode } from '../../../base/errors.js';
import type { Trouble } from '../server/server.js';
import { MIGRATE_ADVICE, NO_TRANSACTION } from '../server/source.js';

const LOGIN = "Check the user and password in the URL, and the server's pg_hba.conf.";

/** By SQLSTATE, or by its first two characters. */
const REFUSALS: Record<string, [StoreErrorCode, string]> = {
  '28': ['STORE_DENIED', LOGIN],
  '3D000': ['STORE_DENIED', 'Create it with createdb, or name another in the URL.'],
  '3F000': ['STORE_DENIED', 'Put a schema that this user may use on its search_path.'],
  '42501': ['STORE_DENIED', MIGRATE_ADVICE],
  '42P01': [
    'STORE_FORMAT',
    'Run backshift migrate. A transaction in tx must be on the same database.',
  ],
  '22P05': ['STORE_FORMAT', 'Use a database whose encoding is UTF8.'],
  '25P01': ['STORE_FAILED', NO_TRANSACTION],
  '25P02': ['STORE_FAILED', 'An earlier statement of the transaction in tx failed. Roll it back.'],
  '53100': ['STORE_FULL', 'Free some disk space on the server.'],
  '53200': ['STORE_FULL', 'Give the server more memory.'],
  '53300': ['STORE_UNAVAILABLE', 'Raise max_connections, or lower poolSize.'],
  '54': ['STORE_FULL', 'Store less in one job.'],
  '57014': ['STORE_UNAVAILABLE', "Check the server's load and its statement_timeout."],
};

const LOCK_TIMEOUT = '55P03';
const CLASHES = ['40001', '40P01', '23505'];
/** Lost, shut down, ended for standing idle, or read-only since a failover. */
const BROKEN = /^(08|57P|25P03|25006)/;

export function classify(error: unknown): Trouble {
  const { code = '', severity } = error as { code?: string; severity?: string };
  if (severity === undefined) {
    // pg's own words when the server asks for a password and the URL has none.
    if (/SASL/.test(messageOf(error)))
      return { kind: 'refused', code: 'STORE_DENIED', advice: LOGIN };
    if (!(error instanceof TypeError)) return { kind: 'broken' };
  }
  if (CLASHES.includes(code)) return { kind: 'clash' };
  if (code === LOCK_TIMEOUT) return { kind: 'blocked' };
  if (BROKEN.test(code)) return { kind: 'broken' };
  const [ours, advice] = REFUSALS[code] ?? REFUSALS[code.slice(0, 2)] ?? ['STORE_FAILED', ''];
  return { kind: 'refused', code: ours, advice };
}
