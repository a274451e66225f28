import { ConfigError } from '../../base/errors.js';
import { checkKeys, toChoice, toInteger } from '../../base/options.js';

export interface Endpoint {
  host: string;
  port: number;
}

/** File names, which are read on connecting. */
interface TlsFiles {
  ca?: string;
  cert?: string;
  key?: string;
}

/** What a Redis URL says. */
export interface Address {
  kind: 'server' | 'socket' | 'sentinel' | 'cluster';
  /** The server, the sentinels or the seed nodes. */
  endpoints: Endpoint[];
  /** The socket's path, or the name under which the sentinels know the primary. */
  name?: string;
  username?: string;
  password?: string;
  db: number;
  family?: number;
  tls?: { files: TlsFiles; servername?: string; rejectUnauthorized: boolean };
  sentinelUsername?: string;
  sentinelPassword?: string;
  wait?: number;
}

const KINDS = new Map<string, Address['kind']>([
  ['redis', 'server'],
  ['rediss', 'server'],
  ['redis+unix', 'socket'],
  ['unix', 'socket'],
  ['redis+sentinel', 'sentinel'],
  ['redis+cluster', 'cluster'],
]);

const TLS_PARAMETERS = ['ca', 'cert', 'key', 'servername', 'rejectUnauthorized'];
const COMMON = ['db', 'username', 'password', 'wait'];
const NETWORK = [...COMMON, 'family', 'tls', ...TLS_PARAMETERS];
const PARAMETERS = {
  socket: COMMON,
  server: NETWORK,
  cluster: NETWORK,
  sentinel: [...NETWORK, 'sentinelUsername', 'sentinelPassword'],
};

// `URL` cannot read a list of hosts, nor credentials without a host.
const PARTS = /^([a-z+]+):\/\/(?:([^/?#]*)@)?([^/?#@]*)(\/[^?#]*)?(?:\?([^#]*))?$/i;
const ENDPOINT = /^(?:\[([\da-f:.]+)\]|([\w.-]*))(?::(\d{1,5}))?$/i;
const ENCODE = 'Percent-encode any of / ? # % in a password.';

// No part of the URL is shown: in a malformed one, any part may be a piece of the password.
function malformed(trouble: string): ConfigError {
  return new ConfigError(`The Redis URL ${trouble}`);
}

export function parseAddress(url: string): Address {
  const [, scheme = '', credentials = '', hosts = '', path = '', query = ''] =
    PARTS.exec(url.trim()) ?? [];
  const kind = KINDS.get(scheme.toLowerCase());
  if (!kind) {
    throw malformed(
      'is not of the form redis://user:password@host:6379/0, nor of that of rediss://, ' +
        `redis+unix://, redis+sentinel:// or redis+cluster://. ${ENCODE}`,
    );
  }
  const endpoints = readEndpoints(kind, hosts);
  const given = readParameters(kind, query);
  const [user = '', ...password] = credentials.split(':');
  const { name, db } = readPath(kind, decode(path));
  const address: Address = {
    kind,
    endpoints,
    name,
    username: given.username ?? (decode(user) || undefined),
    password: given.password ?? (decode(password.join(':')) || undefined),
    db: readNumber(given.db, 'db') ?? db,
    family: given.family ? Number(toChoice(given.family, ['0', '4', '6'], about('family'))) : 0,
    tls: readTls(scheme.toLowerCase() === 'rediss', given),
    sentinelUsername: given.sentinelUsername,
    sentinelPassword: given.sentinelPassword,
    wait: readNumber(given.wait, 'wait'),
  };
  if (kind === 'cluster' && address.db !== 0) {
    throw malformed('names a database, but a cluster has only database 0. Use a namespace.');
  }
  return address;
}

function about(parameter: string): string {
  return `The parameter ${parameter} of the Redis URL`;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw malformed(`has a % that starts no escape. ${ENCODE}`);
  }
}

function readEndpoints(kind: Address['kind'], hosts: string): Endpoint[] {
  if (kind === 'socket') {
    if (hosts === '') return [];
    throw malformed('of a socket takes a full path, as in redis+unix:///run/redis.sock.');
  }
  if (kind === 'server' && hosts.includes(',')) {
    throw malformed('names several hosts, which needs redis+sentinel:// or redis+cluster://.');
  }
  return hosts.split(',').map((text) => {
    const parts = ENDPOINT.exec(text);
    const port = Number(parts?.[3] ?? (kind === 'sentinel' ? 26_379 : 6379));
    if (!parts || port < 1 || port > 65_535) {
      throw malformed(`has a host or port that cannot be read. ${ENCODE}`);
    }
    return { host: parts[1] ?? (parts[2] || 'localhost'), port };
  });
}

function readPath(kind: Address['kind'], path: string): { name?: string; db: number } {
  if (kind === 'socket') {
    if (path.length > 1) return { name: path, db: 0 };
    throw malformed('names no socket. Use redis+unix:///run/redis.sock, say.');
  }
  const parts = path.replace(/^\/|\/$/g, '').split('/');
  const name = kind === 'sentinel' ? parts.shift() : undefined;
  if (name === '') {
    throw malformed('does not name the primary, as in redis+sentinel://host:26379/mymaster.');
  }
  const db = parts.join('/');
  if (/^\d{0,9}$/.test(db)) return { name, db: Number(db) };
  throw malformed(`has a path that is not the number of a database. ${ENCODE}`);
}

type Parameters = Record<string, string | undefined>;

function readParameters(kind: Address['kind'], query: string): Parameters {
  // A + is far more often part of a password than a space.
  const given = Object.fromEntries(new URLSearchParams(query.replaceAll('+', '%2B')));
  if (Object.keys(given).some((name) => !/^[\w.-]*$/.test(name))) {
    throw malformed(`has a parameter that cannot be read. ${ENCODE}`);
  }
  checkKeys(given, PARAMETERS[kind], 'the parameters of the Redis URL');
  return given;
}

function readNumber(text: string | undefined, name: string): number | undefined {
  if (text === undefined) return undefined;
  return toInteger(/^\d+$/.test(text) ? Number(text) : text, about(name), 0);
}

function readTls(secure: boolean, given: Parameters): Address['tls'] {
  const flag = (name: string, usual: boolean): boolean =>
    toChoice(given[name] ?? String(usual), ['true', 'false'], about(name)) === 'true';
  if (flag('tls', false) || secure) {
    const { ca, cert, key, servername } = given;
    const rejectUnauthorized = flag('rejectUnauthorized', true);
    return { files: { ca, cert, key }, servername, rejectUnauthorized };
  }
  const stray = TLS_PARAMETERS.find((name) => name in given);
  if (stray) throw malformed(`has the parameter ${stray} but no TLS. Use rediss:// or tls=true.`);
  return undefined;
}
