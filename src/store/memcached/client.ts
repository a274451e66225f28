import { loadDriver } from '../../base/driver.js';
import { ConfigError } from '../../base/errors.js';

/** The part of memcache-client's `MemcacheClient` that is used. */
export interface MemcachedClient {
  gets(keys: string[]): Promise<unknown>;
  store(command: string, key: string, value: string, options: object): Promise<unknown>;
  delete(key: string): Promise<unknown>;
  shutdown(): void;
}

interface Driver {
  MemcacheClient: new (options: object) => MemcachedClient;
}

/** The `host:port` of a URL. No message shows the URL, which may hold a password. */
export function serverOf(given: string): string {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url?.protocol !== 'memcached:' || !/^[\w.-]+$/.test(url.hostname)) {
    throw new ConfigError(
      'A memcached URL is memcached://HOST:PORT, with one host name or IPv4 address.',
    );
  }
  if (url.username || url.password || url.search || url.pathname.length > 1) {
    throw new ConfigError(
      'A memcached URL takes no user, password, path or query. For TLS and other settings, ' +
        "pass your own client to memcached() from 'backshift/memcached'.",
    );
  }
  return `${url.hostname}:${url.port || 11211}`;
}

export async function createClient(server: string, timeout: number): Promise<MemcachedClient> {
  const { MemcacheClient } = await loadDriver<Driver>('memcache-client', 'The memcached store');
  // Past either timeout the client drops its socket, and the next call opens another.
  return new MemcacheClient({
    server,
    cmdTimeout: timeout,
    connectTimeout: timeout,
    noDelay: true,
  });
}
