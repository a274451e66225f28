import { formatDuration } from '../base/duration.js';
import { StoreError } from '../base/errors.js';
import { settlesWithin, within } from '../base/timer.js';
import type { Connection, Notice, Store, StoreContext, Topic } from './contract/index.js';

type Operation<T> = (connection: Connection) => Promise<T>;

/** Lets a store's own error, which knows the cause, arrive before the bare deadline. */
const HEAD_START = 0.9;

/** The core's way to a store: it connects on first use, and gives every call a deadline. */
export class StoreLink {
  #store: Store;
  #context: StoreContext;
  #connection: Connection | undefined;
  #connecting: Promise<Connection> | undefined;
  #closed = false;

  constructor(store: Store, context: StoreContext) {
    this.#store = store;
    this.#context = context;
  }

  get store(): Store {
    return this.#store;
  }

  get context(): StoreContext {
    return this.#context;
  }

  /** False for a broker without a `state` store. Known before connecting. */
  get hasState(): boolean {
    return !this.#store.broker || this.#context.state !== undefined;
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Points the link elsewhere, as the command line's flags do. False if it is already in use. */
  redirect(store: Store, context: Partial<StoreContext>): boolean {
    if (this.#connecting) return false;
    this.#store = store;
    this.#context = { ...this.#context, ...context };
    return true;
  }

  call<T>(operation: Operation<T>): Promise<T> {
    const connection = this.#connection;
    if (connection) return this.#inTime(invoke(operation, connection));
    let late = false;
    // A caller who was told of a failure must not have the write happen long afterwards.
    const work = this.#connect().then((opened) =>
      late ? Promise.reject(this.#timedOut()) : operation(opened),
    );
    return this.#inTime(work).finally(() => {
      late = true;
    });
  }

  /** For an operation of many steps, each of which the store holds to the deadline. */
  async callInSteps<T>(operation: Operation<T>): Promise<T> {
    return operation(this.#connection ?? (await this.#inTime(this.#connect())));
  }

  listen(topic: Topic, listener: (notice: Notice) => void): Promise<() => void> {
    return this.call(async (connection) => connection.listen(topic, listener));
  }

  async close(deadline = this.#context.timeout): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    const connection = this.#connection;
    this.#connection = undefined;
    // One that is still opening closes itself when it gets through.
    const closing = connection ? connection.close() : this.#connecting;
    if (closing) await settlesWithin(deadline, closing);
  }

  #connect(): Promise<Connection> {
    if (this.#closed) return Promise.reject(storeClosed());
    this.#connecting ??= this.#open().catch((error: unknown) => {
      this.#connecting = undefined;
      throw error;
    });
    return this.#connecting;
  }

  async #open(): Promise<Connection> {
    const timeout = Math.ceil(this.#context.timeout * HEAD_START);
    const connection = await this.#store.connect({ ...this.#context, timeout });
    if (this.#closed) {
      await connection.close();
      throw storeClosed();
    }
    this.#connection = connection;
    return connection;
  }

  #inTime<T>(work: Promise<T>): Promise<T> {
    return within(this.#context.timeout, work, this.#timedOut);
  }

  readonly #timedOut = (): StoreError =>
    new StoreError(
      'STORE_UNAVAILABLE',
      `The store at ${this.#store.label} gave no answer within ` +
        `${formatDuration(this.#context.timeout)}. Check that it is up, or raise storeTimeout.`,
    );
}

function invoke<T>(operation: Operation<T>, connection: Connection): Promise<T> {
  try {
    return operation(connection);
  } catch (error) {
    return Promise.reject(error);
  }
}

export function storeClosed(): StoreError {
  return new StoreError('STORE_CLOSED', 'The app is closed. Make another with createApp().');
}

/** Whether waiting may help, as it does not with a wrong password or a missing driver. */
export function mayPass(error: unknown): boolean {
  const code = (error as { code?: unknown } | undefined)?.code;
  return code === 'STORE_UNAVAILABLE' || code === 'STORE_FULL';
}
