import type { StoreError } from '../../base/errors.js';
import type { Connection, Notice, StoreContext } from '../contract/index.js';
import type { Carrier, Inbox } from './carrier.js';
import { Names } from './names.js';

/** How long a worker leaves a queue alone that is not ours, before it looks and complains again. */
const SHUN_FOR = 30_000;

/** What both stores on a carrier need of it: its names, and its wake-ups as notices. */
export class Broker {
  readonly carrier: Carrier;
  readonly names: Names;
  readonly logger: StoreContext['logger'];
  readonly #listeners = new Set<(notice: Notice) => void>();

  constructor(context: StoreContext, open: (names: Names) => Carrier) {
    this.names = new Names(context.namespace);
    this.carrier = open(this.names);
    this.logger = context.logger;
  }

  /** A worker's inbox, whose `pop` takes the job queue's own name. */
  inbox(concurrency: number): Inbox {
    const addresses = new Map<string, string>();
    const queues = new Map<string, string>();
    const shunnedUntil = new Map<string, number>();
    const inbox = this.carrier.inbox(concurrency, (address) =>
      this.announce(queues.get(address) as string),
    );
    return {
      pop: async (queue, max) => {
        if (performance.now() < (shunnedUntil.get(queue) ?? 0)) return [];
        const address = addresses.get(queue) ?? this.names.jobs(queue);
        addresses.set(queue, address);
        queues.set(address, queue);
        try {
          return await inbox.pop(address, max);
        } catch (err) {
          // Waiting would not help, and would keep the worker from its other queues.
          if ((err as StoreError).code !== 'STORE_FORMAT') throw err;
          this.logger.error({ err }, `The broker gives no jobs from the queue ${queue}.`);
          shunnedUntil.set(queue, performance.now() + SHUN_FOR);
          return [];
        }
      },
      holds: (delivery) => inbox.holds(delivery),
      ack: (deliveries) => inbox.ack(deliveries),
      nack: (deliveries) => inbox.nack(deliveries),
      flush: () => inbox.flush(),
      close: () => inbox.close(),
    };
  }

  announce(queue: string): void {
    for (const listener of this.#listeners) listener({ kind: 'ready', queue });
  }

  readonly listen: Connection['listen'] = (topic, listener) => {
    const own = (notice: Notice): void => listener(notice);
    if (topic === 'work') this.#listeners.add(own);
    return () => void this.#listeners.delete(own);
  };
}
