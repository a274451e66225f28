import { resolve } from 'node:path';
import { ConfigError } from '../base/errors.js';
import { didYouMean } from '../base/options.js';
import { redactUrl } from '../base/redact.js';
import type { Store } from './contract/index.js';

type Opener = (url: string) => Promise<Store>;

// Each is loaded on first use, so a program pays only for the store that it runs on.
const memory: Opener = async () => (await import('./memory/index.js')).memory();
const sqlite: Opener = async (url) => (await import('./sql/sqlite/index.js')).sqlite(url);
const postgres: Opener = async (url) => (await import('./sql/postgres/index.js')).postgres(url);
const mysql: Opener = async (url) => (await import('./sql/mysql/index.js')).mysql(url);
const redis: Opener = async (url) => (await import('./redis/index.js')).redis(url);
const rabbitmq: Opener = async (url) => (await import('./rabbitmq/index.js')).rabbitmq(url);

const OPENERS = new Map<string, Opener>([
  ['sqlite', sqlite],
  ['memory', memory],
  ['inline', memory],
  ['redis', redis],
  ['rediss', redis],
  ['redis+unix', redis],
  ['redis+sentinel', redis],
  ['redis+cluster', redis],
  ['unix', redis],
  ['postgres', postgres],
  ['postgresql', postgres],
  ['mysql', mysql],
  ['mariadb', mysql],
  ['amqp', rabbitmq],
  ['amqps', rabbitmq],
]);

export function schemeOf(url: string): string | undefined {
  return /^([a-z][a-z\d+.-]*):/i.exec(url)?.[1]?.toLowerCase();
}

/** The store that a URL names. An unknown scheme is refused at once; the rest waits for `connect`. */
export function storeFromUrl(given: string): Store {
  const scheme = schemeOf(given) ?? '';
  const open = OPENERS.get(scheme);
  if (!open) throw unknownScheme(scheme);
  const url = scheme === 'sqlite' ? pinSqlitePath(given) : given;
  const inProcess = open === memory || url === 'sqlite::memory:';
  let loaded: Promise<Store> | undefined;
  const load = (): Promise<Store> => (loaded ??= open(url));
  return {
    label: redactUrl(url),
    url: inProcess || open === rabbitmq ? undefined : url,
    broker: open === rabbitmq,
    connect: async (context) => (await load()).connect(context),
    schema: async (namespace) => (await load()).schema?.(namespace) ?? [],
  };
}

/** A later `chdir` must not move the file, and messages should say where it is. */
function pinSqlitePath(url: string): string {
  const path = url.replace(/^sqlite:(\/\/)?/i, '');
  if (path === '') {
    throw new ConfigError("The store URL 'sqlite:' names no file. Use sqlite:backshift.db, say.");
  }
  return `sqlite:${path === ':memory:' ? path : resolve(path)}`;
}

// The URL itself is left out: where the scheme is wrong, there is no telling where a password is.
function unknownScheme(scheme: string): ConfigError {
  return new ConfigError(
    `The store URL does not start with a known scheme.${didYouMean(scheme, OPENERS.keys())} ` +
      'Use sqlite:PATH, memory:, inline:, redis://, postgres://, mysql:// or amqp://.',
  );
}
