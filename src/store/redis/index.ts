import type { ConnectionOptions } from 'node:tls';
import { type Duration, toPositiveMillis } from '../../base/duration.js';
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
  /** Beside Resque: when a job that their worker took loses its status and unique key. Default `1h`. */
  resqueExpiry?: Duration;
}

/** Keeps jobs in Redis 6.2 or later, in Resque's layout. A client of your own is left open. */
export function redis(urlOrClient: string | RedisClient, options: RedisStoreOptions = {}): Store {
  checkKeys(options, ['wait', 'tls', 'resqueExpiry'], 'the options of the Redis store');
  const { wait, tls } = options;
  if (wait !== undefined) toInteger(wait, 'wait', 0);
  if (tls !== undefined && (typeof tls !== 'object' || tls === null)) {
    throw invalid('tls', 'an object with settings of tls.connect', tls);
  }
  const resqueExpiry = toPositiveMillis(options.resqueExpiry ?? '1h', 'resqueExpiry');
  const settings = { wait, tls, resqueExpiry };
  return typeof urlOrClient === 'string'
    ? atUrl(urlOrClient, settings)
    : onClient(urlOrClient, settings);
}

type Settings = RedisStoreOptions & { resqueExpiry: number };

function atUrl(url: string, { wait, tls, resqueExpiry }: Settings): Store {
  const address = parseAddress(url);
  const label = redactUrl(url.trim());
  const isCluster = address.kind === 'cluster';
  const places = Math.max(1, address.endpoints.length);
  const target = { label, isCluster, places, resqueExpiry, wait: wait ?? address.wait ?? 0 };
  return {
    label,
    url: tls ? undefined : url,
    connect: async (context) =>
      connect({ ...target, dialer: await dialerFor(address, tls) }, context),
  };
}

function onClient(client: RedisClient, { wait = 0, tls, resqueExpiry }: Settings): Store {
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
  const label = 'your ioredis client';
  const target = { dialer: borrow(client), label, places: 1, isCluster, wait, resqueExpiry };
  return { label, connect: (context) => connect(target, context) };
}
