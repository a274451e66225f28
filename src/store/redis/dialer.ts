import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { RedisOptions } from 'ioredis';
import { ConfigError, messageOf } from '../../base/errors.js';
import type { Address, Endpoint } from './address.js';
import { type Dialer, whenReady } from './client.js';

/** Each client serves one connection and neither queues nor resends: the `Link` decides that. */
const SINGLE_USE = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  enableReadyCheck: false,
  disableClientInfo: true,
  disconnectTimeout: 0,
  protocol: 2,
  maintNotifications: 'disabled',
} satisfies RedisOptions;

/**
 * Connections to what a URL names. A namespace lies in one slot, so a cluster needs no more than a
 * plain connection to the node that has it.
 */
export async function dialerFor(address: Address, extraTls?: ConnectionOptions): Promise<Dialer> {
  const { Redis } = await import('ioredis');
  const tls = await readTls(address, extraTls);
  const { username, password, db, family } = address;
  const endpoints = [...address.endpoints];

  return {
    async dial(_purpose, timeout, signal) {
      const first = endpoints[0];
      const place = placeOf(address, endpoints, tls, timeout);
      const client = new Redis({ ...SINGLE_USE, username, password, db, family, ...place });
      client.on('error', () => {});
      const release = (broken: boolean): void => {
        if (broken && first && first === endpoints[0]) endpoints.push(...endpoints.splice(0, 1));
        client.disconnect();
        client.stream?.destroy();
      };
      try {
        await whenReady(client, timeout, signal);
      } catch (error) {
        release(true);
        throw error;
      }
      return { client, release };
    },

    redirect:
      address.kind === 'cluster'
        ? (endpoint) => {
            const colon = endpoint.lastIndexOf(':');
            const host = endpoint.slice(0, colon) || (endpoints[0] as Endpoint).host;
            const port = Number(endpoint.slice(colon + 1));
            const others = endpoints.filter((known) => known.host !== host || known.port !== port);
            endpoints.splice(0, endpoints.length, { host, port }, ...others);
          }
        : undefined,
  };
}

function placeOf(
  address: Address,
  endpoints: Endpoint[],
  tls: ConnectionOptions | undefined,
  timeout: number,
) {
  if (address.kind === 'socket') return { path: address.name };
  if (address.kind === 'sentinel') {
    return {
      sentinels: endpoints.map((endpoint) => ({ ...endpoint })),
      name: address.name,
      sentinelUsername: address.sentinelUsername,
      sentinelPassword: address.sentinelPassword,
      sentinelCommandTimeout: timeout,
      // Leaves the old primary as soon as the sentinels do, as what it takes after that is lost.
      failoverDetector: true,
      enableTLSForSentinelMode: tls !== undefined,
      sentinelTLS: tls,
      tls,
    };
  }
  const { host, port } = endpoints[0] as Endpoint;
  // Node sends no server name by itself, and hosted servers route by it.
  const servername = tls?.servername ?? (isIP(host) ? undefined : host);
  return { host, port, tls: tls && { ...tls, servername } };
}

async function readTls(address: Address, extra?: ConnectionOptions) {
  if (!address.tls) return extra;
  const { files, ...settings } = address.tls;
  const tls: ConnectionOptions = settings;
  for (const name of ['ca', 'cert', 'key'] as const) {
    const path = files[name];
    if (path === undefined) continue;
    tls[name] = await readFile(path).catch((cause: NodeJS.ErrnoException) => {
      const why = cause.code ?? messageOf(cause);
      throw new ConfigError(
        `The file in the parameter ${name} of the Redis URL is unreadable (${why}).`,
      );
    });
  }
  return { ...tls, ...extra };
}
