import type { ConnectionOptions } from 'node:tls';
import { ConfigError } from '../../base/errors.js';
import { checkKeys, invalid, toInteger } from '../../base/options.js';
import { redactUrl } from '../../base/redact.js';
import type { Store } from '../contract/index.js';
import { parseAddress } from './address.js';
import { borrow, type RedisClient } from './client.js';
import { connect } from './connection.js';
import { dialerFor } from './dialer.js';

export type { RedisClient };

export interface RedisStoreOptions {
  /** An enqueue succeeds only once so many replicas have the job. Also the URL's `wait`. */
  wait?: number;
  /** Settings of `tls.connect`, such as a certificate that is not in a file. It turns TLS on. */
  tls?: ConnectionOptions;
}

/** Keeps jobs in Redis 6.2 or later, in Resque's layout. A client of your own is left open. */
export function redis(urlOrClient: string | RedisClient, options: RedisStoreOptions = {}): Store {
  checkKeys(options, ['wait', 'tls'], 'the options of the Redis store');
  if (options.wait !== undefined) toInteger(options.wait, 'wait', 0);
  if (options.tls !== undefined && (typeof options.tls !== 'object' || options.tls === null)) {
    throw invalid('tls', 'an object with settings of tls.connect', options.tls);
  }
  return typeof urlOrClient === 'string'
    ? atUrl(urlOrClient, options)
    : onClient(urlOrClient, options);
}

function atUrl(url: string, { wait, tls }: RedisStoreOptions): Store {
  const address = parseAddress(url);
  const label = redactUrl(url.trim());
  const isCluster = address.kind === 'cluster';
  const target = { label, isCluster, places: isCluster ? address.endpoints.length : 1 };
  return {
    label,
    url: tls ? undefined : url,
    async connect(context) {
      const dialer = await dialerFor(address, tls);
      return connect({ ...target, dialer, wait: wait ?? address.wait ?? 0 }, context);
    },
  };
}

function onClient(client: RedisClient, { wait = 0, tls }: RedisStoreOptions): Store {
  if (typeof client?.callBuffer !== 'function' || typeof client.duplicate !== 'function') {
    throw invalid('The first argument of redis()', 'a URL or an ioredis client', client);
  }
  if (tls) throw new ConfigError('The option tls goes with a URL. Set it on your own client.');
  const isCluster = client.isCluster === true;
  if (isCluster && wait > 0) {
    throw new ConfigError(
      'A Cluster client sends WAIT to any node, so the option wait needs a redis+cluster:// URL.',
    );
  }
  const target = {
    dialer: borrow(client),
    label: 'your ioredis client',
    places: 1,
    isCluster,
    wait,
  };
  return { label: 'redis (your own client)', connect: (context) => connect(target, context) };
}
