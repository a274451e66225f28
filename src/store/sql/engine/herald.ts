import { randomBytes } from 'node:crypto';
import type { Notice, Topic } from '../../contract/index.js';
import type { Database, Dialect } from './dialect.js';
import { pollNotices } from './notice-poller.js';
import { prefixOf, type Tables } from './schema.js';
import type { Txn } from './txn.js';

type Listener = (notice: Notice) => void;

const CHANGED: Notice = { kind: 'changed' };
/** PostgreSQL takes 8,000 bytes. */
const LONGEST_PAYLOAD = 7900;
/** A listener that stays away for longer relies on its own polling. */
const NOTICE_LIFETIME = 3000;

/** Carries notices: straight to this connection's listeners, and through the database to all others. */
export class Herald {
  readonly #listeners = { work: new Set<Listener>(), results: new Set<Listener>() };
  readonly #origin = randomBytes(6).toString('base64url');
  readonly #channel: string;
  readonly #subscribe: () => () => void;
  #unsubscribe: (() => void) | undefined;

  constructor(database: Database, dialect: Dialect, tables: Tables, namespace: string) {
    this.#channel = prefixOf(namespace);
    const hear = (payload: string | undefined): void => this.#hear(payload);
    this.#subscribe = () =>
      database.subscribe?.(this.#channel, hear) ?? pollNotices(database, dialect, tables, hear);
  }

  /** Sends with the commit. Our own listeners are told by `tell`, unless the commit is the caller's. */
  post(txn: Txn, notices: Notice[], foreign: boolean): void {
    const origin = foreign ? '' : this.#origin;
    let payload = JSON.stringify([origin, notices]);
    if (Buffer.byteLength(payload) > LONGEST_PAYLOAD) payload = JSON.stringify([origin, [CHANGED]]);
    if (txn.dialect.notify) {
      txn.write(txn.dialect.notify(this.#channel, payload));
    } else {
      txn.insert(txn.tables.notices, ['expires', 'content'], [txn.now + NOTICE_LIFETIME, payload]);
      txn.littered = true;
    }
  }

  tell(notices: Notice[]): void {
    const { work, results } = this.#listeners;
    for (const notice of notices) {
      if (notice.kind !== 'ended') for (const listener of work) listener(notice);
      if (notice.kind === 'ended' || notice.kind === 'changed') {
        for (const listener of results) listener(notice);
      }
    }
  }

  listen(topic: Topic, listener: Listener): () => void {
    const listeners = this.#listeners[topic];
    const own: Listener = (notice) => listener(notice);
    listeners.add(own);
    if (this.#unsubscribe) queueMicrotask(() => listeners.has(own) && own(CHANGED));
    this.#unsubscribe ??= this.#subscribe();
    // The subscription stays until the connection closes, as waits for results come and go quickly.
    return () => void listeners.delete(own);
  }

  close(): void {
    this.#unsubscribe?.();
    for (const listeners of Object.values(this.#listeners)) listeners.clear();
  }

  #hear(payload: string | undefined): void {
    let notices = [CHANGED];
    try {
      const [origin, sent] = JSON.parse(payload ?? '') as [string, Notice[]];
      if (origin === this.#origin) return;
      if (sent.every((notice) => typeof notice.kind === 'string')) notices = sent;
    } catch {
      // Something was missed, or somebody else uses the channel.
    }
    this.tell(notices);
  }
}
