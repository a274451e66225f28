import { BackshiftError, messageOf, StoreError } from '../../base/errors.js';
import { groupBy } from '../../base/group.js';
import { within } from '../../base/timer.js';
import type { Carrier, Delivery, Inbox, Message } from './carrier.js';

/**
 * A message queue of your own. Queues come into being on first use. `Popped` may add what `ack` and
 * `nack` need, such as a receipt: they get the very objects that `pop` gave.
 */
export interface Transport<Popped extends Delivery = Delivery> {
  /** Resolves once the messages are safe. */
  push(queue: string, messages: Message[]): Promise<void> | void;
  /**
   * Up to `max` messages, oldest first, without waiting for any. Nobody else gets them, unless they
   * are given back or this process dies.
   */
  pop(queue: string, max: number): Promise<Popped[]> | Popped[];
  /** Deletes them. */
  ack(queue: string, deliveries: Popped[]): Promise<void> | void;
  /** Gives them back, to be popped again at once. */
  nack(queue: string, deliveries: Popped[]): Promise<void> | void;
  /** How many could be popped now. Without it or a `state` store, a queue's size reads 0. */
  size?(queue: string): Promise<number> | number;
}

const SCAN_STEP = 500;

/** Holds a transport to the store's deadline, and makes store errors of what it throws. */
export class TransportCarrier implements Carrier {
  readonly #transport: Transport;
  readonly #timeout: number;
  readonly #inboxes = new Set<Inbox>();
  #scans: Promise<unknown> = Promise.resolve();

  constructor(transport: Transport, timeout: number) {
    this.#transport = transport;
    this.#timeout = timeout;
  }

  async reach(): Promise<void> {}

  push(queue: string, messages: Message[]): Promise<void> {
    return this.#call('push', () => this.#transport.push(queue, messages));
  }

  inbox(): Inbox {
    const held = new Map<Delivery, string>();
    const settle = async (verb: 'ack' | 'nack', deliveries: Delivery[]): Promise<void> => {
      const own = deliveries.filter((delivery) => held.has(delivery));
      const byQueue = groupBy(own, (delivery) => held.get(delivery) as string);
      for (const delivery of own) held.delete(delivery);
      const calls = [...byQueue].map(([queue, some]) =>
        this.#call(verb, () => this.#transport[verb](queue, some)),
      );
      await Promise.all(calls);
    };
    const inbox: Inbox = {
      pop: async (queue, max) => {
        const deliveries = await this.#pop(queue, max);
        for (const delivery of deliveries) held.set(delivery, queue);
        return deliveries;
      },
      holds: (delivery) => held.has(delivery),
      ack: (deliveries) => settle('ack', deliveries),
      nack: (deliveries) => settle('nack', deliveries),
      flush: async () => {},
      close: async () => {
        this.#inboxes.delete(inbox);
        await inbox.nack([...held.keys()]).catch(() => {});
      },
    };
    this.#inboxes.add(inbox);
    return inbox;
  }

  /** One at a time, as each hides from the others what it has popped. */
  scan(queue: string, visit: Parameters<Carrier['scan']>[1]): Promise<void> {
    const scan = this.#scans.then(async () => {
      const inbox = this.inbox();
      const all: Delivery[] = [];
      try {
        for (let more = true; more; ) {
          const step = await inbox.pop(queue, SCAN_STEP);
          more = step.length > 0;
          all.push(...step);
        }
        const doomed = await visit(all.map(({ body }) => body));
        await inbox.ack(doomed.map((index) => all[index] as Delivery));
      } finally {
        await inbox.close();
      }
    });
    this.#scans = scan.catch(() => {});
    return scan;
  }

  size(queue: string): Promise<number | undefined> {
    return this.#call('size', () => this.#transport.size?.(queue));
  }

  async diagnose(): Promise<[]> {
    return [];
  }

  async close(): Promise<void> {
    await Promise.all([...this.#inboxes].map((inbox) => inbox.close()));
  }

  async #pop(queue: string, max: number): Promise<Delivery[]> {
    const popping = (async () => this.#transport.pop(queue, max))();
    try {
      const popped = await this.#call('pop', () => popping);
      if (Array.isArray(popped) && popped.length <= max && popped.every(hasBody)) return popped;
      throw new StoreError(
        'STORE_FAILED',
        `The transport's pop must give a list of at most ${max} objects, each with a body that is text.`,
      );
    } catch (error) {
      // What comes too late, or is refused, would otherwise stay hidden while this process lives.
      popping.then((popped) => this.#transport.nack(queue, popped)).catch(() => {});
      throw error;
    }
  }

  async #call<T>(verb: string, call: () => Promise<T> | T): Promise<T> {
    const late = (): Error => new Error(`no answer within ${this.#timeout} ms`);
    try {
      return await within(this.#timeout, Promise.resolve(call()), late);
    } catch (cause) {
      if (cause instanceof BackshiftError) throw cause;
      const message = `The transport's ${verb} failed: ${messageOf(cause)}`;
      throw new StoreError('STORE_UNAVAILABLE', message, { cause });
    }
  }
}

function hasBody(delivery: Delivery | undefined): boolean {
  return typeof delivery?.body === 'string';
}
