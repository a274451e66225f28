import type { Channel, ChannelModel, SocketOptions } from 'amqplib';
import { loadDriver } from '../../base/driver.js';
import { formatDuration } from '../../base/duration.js';
import { StoreError } from '../../base/errors.js';
import { settlesWithin, within } from '../../base/timer.js';
import { Reopening } from './reopening.js';
import { toStoreError } from './trouble.js';

export interface LineOptions {
  /** A URL, or a connection that is the user's to open, mend and close. */
  target: string | ChannelModel;
  socket?: object;
  label: string;
  timeout: number;
}

/** One AMQP connection, with a deadline on every call. */
export class Line {
  /** Why the broker takes no messages, while it does not. */
  #blocked: string | undefined;
  readonly #options: LineOptions;
  readonly #own = new Reopening(() => this.#dial());
  #socket: AbortController | undefined;
  #closed = false;

  constructor(options: LineOptions) {
    this.#options = options;
  }

  get timeout(): number {
    return this.#options.timeout;
  }

  async model(): Promise<ChannelModel> {
    const { target, label } = this.#options;
    if (this.#closed) throw new StoreError('STORE_CLOSED', `The connection to ${label} is closed.`);
    return typeof target === 'string' ? this.#own.get() : target;
  }

  /** The call that an error breaks reports it. Without a listener it would end the process. */
  async channel(): Promise<Channel> {
    return (await (await this.model()).createChannel()).on('error', () => {});
  }

  async call<T>(work: () => Promise<T>): Promise<T> {
    const { label, timeout } = this.#options;
    let late = false;
    try {
      const working = work();
      const socket = this.#socket;
      return await within(timeout, working, () => {
        late = socket === this.#socket;
        return this.alarm() ?? new Error(`no answer within ${formatDuration(timeout)}`);
      });
    } catch (error) {
      // A silent connection is replaced, and nothing is left to go out on it later.
      if (late && this.#blocked === undefined) this.#cut();
      throw toStoreError(error, label);
    }
  }

  alarm(): StoreError | undefined {
    if (this.#blocked === undefined) return undefined;
    return new StoreError(
      'STORE_FULL',
      `RabbitMQ at ${this.#options.label} takes no messages (${this.#blocked}). Free memory or disk there.`,
    );
  }

  async close(deadline: number): Promise<void> {
    this.#closed = true;
    const closing = this.#own.drop()?.then((model) => model.close());
    if (closing) await settlesWithin(deadline, closing);
    this.#cut();
  }

  #cut(): void {
    void this.#own.drop();
    this.#socket?.abort();
  }

  async #dial(): Promise<ChannelModel> {
    this.#socket = new AbortController();
    const { signal } = this.#socket;
    const amqp = await loadDriver<typeof import('amqplib')>('amqplib', 'RabbitMQ');
    const { target, socket } = this.#options;
    const clientProperties = { connection_name: 'backshift' };
    const options = { noDelay: true, clientProperties, ...socket, signal };
    const model = await amqp.connect(target as string, options as SocketOptions);
    const unblock = (): void => {
      this.#blocked = undefined;
    };
    unblock();
    model.on('blocked', (reason) => {
      this.#blocked = reason;
    });
    return model.on('unblocked', unblock).on('close', unblock);
  }
}
