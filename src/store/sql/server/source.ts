import { ConfigError } from '../../../base/errors.js';
import { checkKeys, toInteger } from '../../../base/options.js';

export interface PoolOptions {
  /** The most connections that the store opens from a URL. The default is 10. */
  poolSize?: number;
}

export function poolSizeOf(options: PoolOptions, store: string): number {
  checkKeys(options, ['poolSize'], `the options of ${store}`);
  return toInteger(options.poolSize ?? 10, 'poolSize', 1);
}

/** A driver would show a URL that it cannot read, or take part of a password for the host. */
export function checkUrl(url: string, schemes: string[]): void {
  const [, scheme = '', authority = '', rest = ''] =
    /^([a-z]+):\/\/([^/?#]*)(.*)$/is.exec(url) ?? [];
  const strayAt = /^[^?]*@|\?[^=]*@|#/.test(rest);
  // pg reads user@/database?host=/a/socket, which is no URL to others.
  const standard = `${scheme}://${authority.replace(/@$/, '@localhost')}${rest}`;
  if (schemes.includes(scheme.toLowerCase()) && !strayAt && URL.canParse(standard)) {
    try {
      decodeURIComponent(url);
      return;
    } catch {
      // A % that starts no escape.
    }
  }
  throw new ConfigError(
    `The store URL is not of the form ${schemes[0]}://USER:PASSWORD@HOST:PORT/DATABASE. ` +
      'In a password, write % as %25, / as %2F, ? as %3F and # as %23.',
  );
}

export const NO_TRANSACTION =
  'The option tx has no open transaction. Begin one first, and await the enqueue before the commit.';

export const MIGRATE_ADVICE =
  'Grant this user SELECT, INSERT, UPDATE and DELETE on the tables. If they do not exist yet, ' +
  'run backshift migrate as a user who may create tables.';

export const LOCK_ADVICE = 'Look for an open transaction that enqueued the same unique key or id.';
