/** The part of an ioredis `Redis` or `Cluster` that Backshift uses. */
export interface RedisClient {
  readonly status: string;
  readonly isCluster?: boolean;
  callBuffer(command: string, args: (string | Buffer | number)[]): Promise<unknown>;
  connect(): Promise<unknown>;
  disconnect(reconnect?: boolean): void;
  /** Wake-ups need a connection of their own. */
  duplicate(): RedisClient;
  subscribe(channel: string): Promise<unknown>;
  on(event: string, listener: (...args: unknown[]) => void): unknown;
  off(event: string, listener: (...args: unknown[]) => void): unknown;
}

/** One use of a client, from when it is ready until it is given up. */
export interface Session {
  client: RedisClient;
  /** Ends the use. A connection that is `broken` must not carry anything more. */
  release(broken: boolean): void;
}

/** Where connections come from. */
export interface Dialer {
  /** Rejects within `timeout`, or as soon as the signal aborts. */
  dial(purpose: 'commands' | 'notices', timeout: number, signal: AbortSignal): Promise<Session>;
  /** A cluster said that the namespace lives at `host:port`. */
  redirect?(endpoint: string): void;
}

/** Waits for a client to be ready, and rejects with the first thing that goes wrong. */
export function whenReady(client: RedisClient, timeout: number, signal: AbortSignal) {
  return new Promise<void>((resolve, reject) => {
    if (client.status === 'ready') return resolve();
    const settle = (error?: unknown): void => {
      clearTimeout(timer);
      client.off('ready', ready);
      client.off('error', settle);
      client.off('end', closed);
      signal.removeEventListener('abort', closed);
      if (error) reject(error);
      else resolve();
    };
    const ready = (): void => settle();
    const closed = (): void => settle(new Error('the connection was closed'));
    const timer = setTimeout(() => setImmediate(settle, new Error('no answer in time')), timeout);
    if (signal.aborted || client.status === 'end') return closed();
    client.on('ready', ready);
    client.on('error', settle);
    client.on('end', closed);
    signal.addEventListener('abort', closed);
    if (client.status === 'wait') client.connect().catch(settle);
  });
}

/** The user's own client, which reconnects by its own settings and stays open. */
export function borrow(client: RedisClient): Dialer {
  return {
    async dial(purpose, timeout, signal) {
      if (purpose === 'commands') {
        await whenReady(client, timeout, signal);
        const release = (broken: boolean): void => {
          if (broken && client.status === 'ready') client.disconnect(true);
        };
        return { client, release };
      }
      const copy = client.duplicate();
      copy.on('error', () => {});
      try {
        await whenReady(copy, timeout, signal);
      } catch (error) {
        copy.disconnect();
        throw error;
      }
      return { client: copy, release: () => copy.disconnect() };
    },
  };
}
