import { setMaxListeners } from 'node:events';
import { deferred } from '../../base/deferred.js';
import { messageOf, StoreError } from '../../base/errors.js';
import { sleep, within } from '../../base/timer.js';
import type { Dialer, RedisClient, Session } from './client.js';
import { explain, isReply } from './trouble.js';

/** `deadline` is on the clock of `performance.now()`. */
export type Errand<T> = (client: RedisClient, deadline: number) => Promise<T>;

const SILENCE = new Error('no answer in time');
const LONGEST_PAUSE = 250;

/**
 * The connection for commands. An errand is sent only on a connection that is ready, and sent again
 * on a new one until its time is up, so every errand must be safe to repeat.
 */
export class Link {
  readonly #dialer: Dialer;
  readonly #closing = new AbortController();
  readonly #drained = deferred();
  #underWay = 0;
  #session: Session | undefined;
  #dialing: Promise<Session> | undefined;
  readonly label: string;
  /** A little less than the caller's timeout, so that the caller hears the cause. */
  readonly patience: number;

  constructor(dialer: Dialer, label: string, timeout: number) {
    this.#dialer = dialer;
    this.label = label;
    // During an outage every call that is under way waits on it.
    setMaxListeners(0, this.#closing.signal);
    this.patience = Math.min(Math.max(timeout * 0.9, timeout - 250), 3_600_000);
  }

  /** Tries each of `places` once, so that a wrong URL is reported without delay. */
  async open(places: number): Promise<void> {
    for (let left = places; ; left--) {
      try {
        await this.#dial(this.patience / places);
        return;
      } catch (error) {
        const trouble = explain(error, this.label);
        if (left <= 1 || trouble.code !== 'STORE_UNAVAILABLE') throw trouble;
      }
    }
  }

  async send<T>(errand: Errand<T>): Promise<T> {
    const deadline = performance.now() + this.patience;
    const { signal } = this.#closing;
    for (let pause = 0; !signal.aborted; pause = Math.min(2 * pause + 5, LONGEST_PAUSE)) {
      let session = this.#session;
      this.#underWay++;
      try {
        if (session?.client.status !== 'ready') {
          this.#drop(session, true);
          session = undefined;
          session = await by(deadline, this.#dial(this.patience));
        }
        return await by(deadline, errand(session.client, deadline));
      } catch (error) {
        const trouble = this.#mend(error, session);
        if (trouble.code !== 'STORE_UNAVAILABLE') throw trouble;
        if (error === SILENCE || performance.now() + pause + 5 >= deadline) throw trouble;
        await sleep(pause, signal);
      } finally {
        if (--this.#underWay === 0 && signal.aborted) this.#drained.resolve();
      }
    }
    throw new StoreError('STORE_CLOSED', `The connection to Redis at ${this.label} was closed.`);
  }

  command(name: string, ...args: (string | number)[]): Promise<unknown> {
    return this.send((client) => client.callBuffer(name, args));
  }

  /** What was already sent gets its answer first. */
  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled([this.#underWay > 0 && this.#drained.promise, this.#dialing]);
    this.#drop(this.#session, false);
  }

  #mend(error: unknown, session: Session | undefined): StoreError {
    const said = messageOf(error);
    const moved = /^MOVED \d+ (\S+)/.exec(said)?.[1];
    if (moved && this.#dialer.redirect) {
      this.#dialer.redirect(moved);
      this.#drop(session, false);
      return explain(new Error(`its slot moved to ${moved}`), this.label);
    }
    const answered = isReply(error) || error instanceof StoreError;
    if (!answered || /READONLY|MASTERDOWN|CLUSTERDOWN/.test(said)) this.#drop(session, true);
    return explain(error, this.label);
  }

  #dial(timeout: number): Promise<Session> {
    this.#dialing ??= this.#dialer
      .dial('commands', timeout, this.#closing.signal)
      .then((session) => (this.#session = session))
      .finally(() => {
        this.#dialing = undefined;
      });
    return this.#dialing;
  }

  #drop(session: Session | undefined, broken: boolean): void {
    if (!session || session !== this.#session) return;
    this.#session = undefined;
    session.release(broken);
  }
}

function by<T>(deadline: number, work: Promise<T>): Promise<T> {
  return within(Math.ceil(deadline - performance.now()), work, () => SILENCE);
}
