import { unescape as percentDecode } from 'node:querystring';
import { ConfigError } from '../../base/errors.js';

// As for php-resque, a password is taken as it stands, so it ends only at the last @.
const DSN =
  /^(?:(redis|rediss|tcp):\/\/)?(?:[^:]*(?::(.*))?@)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/(\d{0,9})\/?)?(?:\?([^@]*))?$/is;

/** The store URL that php-resque's `REDIS_BACKEND` and `REDIS_BACKEND_DB` stand for. */
export function urlOfDsn(dsn: string, database = '0'): string {
  if (!/^\d{1,9}$/.test(database)) {
    throw new ConfigError('REDIS_BACKEND_DB must be the number of a database, such as 2.');
  }
  const socket = /^unix:\/\/(\/.+)$/is.exec(dsn)?.[1];
  if (socket !== undefined) {
    return `redis+unix://${socket.split('/').map(encodeURIComponent).join('/')}?db=${database}`;
  }
  const [, scheme, secret, host, port = '6379', own, options] = DSN.exec(dsn) ?? [];
  const hasOtherScheme = scheme === undefined && /^[a-z+]+:\/\//i.test(dsn);
  if (host === undefined || hasOtherScheme || Number(port) < 1 || Number(port) > 65_535) {
    // Its text is left out, as any part of it may be a password.
    throw new ConfigError(
      'REDIS_BACKEND must be host, host:port, host:port/db, redis://user:password@host:port/db, ' +
        'the same with tcp://, or unix:///path.',
    );
  }
  // php-resque sends no user name, so one that is given may well not exist on the server.
  const password = decode(secret ?? '', new URLSearchParams(options));
  const credentials = password === '' ? '' : `:${encodeURIComponent(password.toWellFormed())}@`;
  const protocol = scheme?.toLowerCase() === 'rediss' ? 'rediss' : 'redis';
  return `${protocol}://${credentials}${host}:${port}/${own || database}`;
}

function decode(password: string, options: URLSearchParams): string {
  const encoding = options.get('password-encoding');
  if (encoding === 'u') return percentDecode(password.replaceAll('+', ' '));
  return encoding === 'b' ? Buffer.from(password, 'base64').toString() : password;
}
