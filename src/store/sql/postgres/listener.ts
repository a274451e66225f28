import { after, within } from '../../../base/timer.js';
import { fromStored } from '../engine/text.js';
import type { PgClient } from './link.js';

export interface LoneClient extends PgClient {
  connect(): Promise<unknown>;
  end(): Promise<unknown>;
}

const RETRY = 500;
/** A connection that only listens would never find out that it has gone silent. */
const PING = 10_000;

/** Keeps a connection of its own listening on a channel. */
export class Listener {
  readonly #open: () => LoneClient;
  readonly #channel: string;
  readonly #hear: (payload: string | undefined) => void;
  readonly #timeout: number;
  #client: LoneClient | undefined;
  #cancel = (): void => {};

  constructor(
    open: () => LoneClient,
    channel: string,
    hear: (payload: string | undefined) => void,
    timeout: number,
  ) {
    this.#open = open;
    this.#channel = channel;
    this.#hear = hear;
    this.#timeout = timeout;
    this.#connect();
  }

  /** Starts again on a new connection, unless that is about to happen anyway. */
  renew(): void {
    if (!this.#client) return;
    this.stop();
    this.#cancel = after(RETRY, () => this.#connect(), { ref: false });
  }

  stop(): void {
    const client = this.#client;
    this.#client = undefined;
    this.#cancel();
    client?.end().catch(() => {});
    client?.connection?.stream?.destroy();
  }

  #connect(): void {
    const client = this.#open();
    this.#client = client;
    client.on?.('error', () => this.#client === client && this.renew());
    client.on?.('notification', ({ channel, payload }: { channel: string; payload: string }) => {
      if (channel === this.#channel) this.#hear(fromStored(payload));
    });
    const listening = client
      .connect()
      .then(() => client.query({ text: `LISTEN "${this.#channel}"` }));
    this.#expect(client, listening, () => this.#hear(undefined));
  }

  #expect(client: LoneClient, answer: Promise<unknown>, then?: () => void): void {
    const ping = (): void => this.#expect(client, client.query({ text: 'SELECT 1' }));
    within(this.#timeout, answer, () => new Error('No answer.')).then(
      () => {
        if (this.#client !== client) return;
        this.#cancel = after(PING, ping, { ref: false });
        then?.();
      },
      () => this.#client === client && this.renew(),
    );
  }
}
