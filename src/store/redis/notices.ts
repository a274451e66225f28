import { messageOf } from '../../base/errors.js';
import { after, sleep, within } from '../../base/timer.js';
import type { Notice, StoreContext, Topic } from '../contract/index.js';
import type { Dialer, RedisClient } from './client.js';
import { idOf } from './payload.js';

type Listener = (notice: Notice) => void;

const RETRY_PAUSE = 250;
const TOPICS: readonly Topic[] = ['work', 'results'];

/** Subscriptions, on a connection that is opened for the first listener and kept alive. */
export class Notices {
  readonly #dialer: Dialer;
  readonly #prefix: string;
  readonly #context: StoreContext;
  readonly #listeners = { work: new Set<Listener>(), results: new Set<Listener>() };
  readonly #closing = new AbortController();
  #client: RedisClient | undefined;
  #kept: Promise<void> | undefined;
  #warned = false;

  constructor(dialer: Dialer, prefix: string, context: StoreContext) {
    this.#dialer = dialer;
    this.#prefix = prefix;
    this.#context = context;
  }

  listen(topic: Topic, listener: Listener): () => void {
    const own: Listener = (notice) => listener(notice);
    const listeners = this.#listeners[topic].add(own);
    this.#kept ??= this.#keep();
    this.#client?.subscribe(this.#prefix + topic).then(
      () => listeners.has(own) && own({ kind: 'changed' }),
      () => {},
    );
    return () => void listeners.delete(own);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#kept;
  }

  async #keep(): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const pause = await this.#serve().then(
        () => 10,
        (error) => this.#pauseAfter(error),
      );
      await rest(pause, signal);
    }
  }

  /** Ends when the connection does. */
  async #serve(): Promise<void> {
    const { timeout } = this.#context;
    const patience = Math.min(timeout, 60_000);
    const { client, release } = await this.#dialer.dial('notices', patience, this.#closing.signal);
    const lost = new AbortController();
    const over = new Promise<void>((resolve) => {
      lost.signal.addEventListener('abort', () => resolve());
    });
    const end = (): void => lost.abort();
    client.on('close', end);
    client.on('message', (channel, text) => {
      this.#tell(String(channel).slice(this.#prefix.length) as Topic, readNotice(String(text)));
    });
    this.#closing.signal.addEventListener('abort', end);
    this.#client = client;
    try {
      // Subscribing again changes nothing, and shows up a connection that has gone silent.
      for (let first = true; !lost.signal.aborted && !this.#closing.signal.aborted; first = false) {
        const topics = TOPICS.filter((topic) => this.#listeners[topic].size > 0);
        const all = Promise.all(topics.map((topic) => client.subscribe(this.#prefix + topic)));
        await within(patience, Promise.race([all, over]), () => new Error('no answer in time'));
        if (first) for (const topic of topics) this.#tell(topic, { kind: 'changed' });
        await sleep(patience, lost.signal);
      }
    } finally {
      this.#closing.signal.removeEventListener('abort', end);
      this.#client = undefined;
      release(false);
    }
  }

  #tell(topic: Topic, notice: Notice): void {
    if (this.#closing.signal.aborted) return;
    for (const listener of this.#listeners[topic] ?? []) listener(notice);
  }

  #pauseAfter(error: unknown): number {
    if (!messageOf(error).includes('NOPERM')) return RETRY_PAUSE;
    if (!this.#warned) {
      this.#context.logger.warn(
        `Redis denies this user its channels, so jobs and results are found by polling. Grant &${this.#prefix}*.`,
      );
    }
    this.#warned = true;
    return 60_000;
  }
}

/** A pause that does not keep the process alive. */
function rest(millis: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve();
    const wake = (): void => {
      cancel();
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = after(millis, wake, { ref: false });
    signal.addEventListener('abort', wake);
  });
}

/** A notice travels as its kind, a space and its subject. */
function readNotice(text: string): Notice {
  const space = text.indexOf(' ');
  const subject = text.slice(space + 1);
  switch (text.slice(0, space)) {
    case 'ready':
      return { kind: 'ready', queue: subject };
    case 'due':
      return { kind: 'due', delay: Number(subject) || 0 };
    case 'call':
      return { kind: 'call', worker: subject };
    case 'ended':
      return { kind: 'ended', id: idOf(subject) };
    default:
      return { kind: 'changed' };
  }
}
