import type { Channel, ChannelModel, Message as Received } from 'amqplib';
import { StoreError } from '../../base/errors.js';
import { settlesWithin, sleep } from '../../base/timer.js';
import type { Carrier, Inbox, Message } from '../broker/carrier.js';
import type { Finding, StoreContext } from '../contract/index.js';
import { bodyOf } from './body.js';
import { RabbitInbox } from './inbox.js';
import { Line } from './line.js';
import { Publisher } from './publisher.js';
import { Reopening } from './reopening.js';
import { declareQueue } from './topology.js';

export interface RabbitSettings {
  target: string | ChannelModel;
  label: string;
  socket?: object;
  prefetch?: number;
  consumerTimeout: number;
}

const MOST_PREFETCH = 65_535;

export class RabbitCarrier implements Carrier {
  readonly #settings: RabbitSettings;
  readonly #context: StoreContext;
  readonly #prefix: string;
  /** A broker that is short of memory stops reading a connection that publishes, so acks have their own. */
  readonly #outward: Line;
  readonly #inward: Line;
  readonly #publisher: Publisher;
  readonly #inboxes = new Set<RabbitInbox>();
  readonly #counter = new Reopening(() => this.#inward.channel());
  readonly #scans = new Map<string, Promise<unknown>>();

  constructor(settings: RabbitSettings, context: StoreContext, prefix: string) {
    this.#settings = settings;
    this.#context = context;
    this.#prefix = prefix;
    this.#outward = new Line({ ...settings, timeout: context.timeout });
    this.#inward = new Line({ ...settings, timeout: context.timeout });
    this.#publisher = new Publisher(this.#outward, prefix);
  }

  reach(): Promise<void> {
    return this.#publisher.reach();
  }

  push(queue: string, messages: Message[]): Promise<void> {
    return this.#publisher.push(queue, messages);
  }

  inbox(concurrency: number, wake: (queue: string) => void): Inbox {
    const inbox: RabbitInbox = new RabbitInbox({
      line: this.#inward,
      publisher: this.#publisher,
      prefix: this.#prefix,
      logger: this.#context.logger,
      prefetch: Math.min(Math.max(this.#settings.prefetch ?? 0, concurrency), MOST_PREFETCH),
      consumerTimeout: this.#settings.consumerTimeout,
      wake,
      closed: () => this.#inboxes.delete(inbox),
    });
    this.#inboxes.add(inbox);
    return inbox;
  }

  scan(queue: string, visit: Parameters<Carrier['scan']>[1]): Promise<void> {
    const scan = (this.#scans.get(queue) ?? Promise.resolve()).then(async () => {
      const { channel, messages } = await this.#seize(queue);
      try {
        const doomed = await visit(messages.map(({ content }) => bodyOf(content)));
        await this.#inward.call(async () => {
          for (const index of doomed) channel.ack(messages[index] as Received);
        });
      } finally {
        // That puts the others back in their places.
        await this.#inward.call(() => channel.close());
      }
    });
    this.#scans.set(
      queue,
      scan.catch(() => {}),
    );
    return scan;
  }

  async size(queue: string): Promise<number> {
    await this.#scans.get(queue);
    return this.#inward.call(async () => {
      let { messageCount } = await declareQueue(await this.#counter.get(), queue);
      for (const inbox of this.#inboxes) messageCount += await inbox.prefetched(queue);
      return messageCount;
    });
  }

  async diagnose(): Promise<Finding[]> {
    const { connection } = await this.#outward.call(() => this.#outward.model());
    const version = connection?.serverProperties.version ?? 'of unknown version';
    const [major = 3, minor = 10] = version.match(/\d+/g)?.map(Number) ?? [];
    const isOld = major < 3 || (major === 3 && minor < 10);
    const remedy = isOld ? ' Delays need 3.10 or later: upgrade it.' : '';
    const alarm = this.#outward.alarm()?.message;
    return [
      { check: 'version', level: isOld ? 'fail' : 'ok', detail: `RabbitMQ ${version}.${remedy}` },
      ...(alarm ? [{ check: 'alarms', level: 'fail', detail: alarm } as const] : []),
    ];
  }

  async close(): Promise<void> {
    const half = this.#context.timeout / 2;
    const closeChannels = async (): Promise<unknown> => {
      await Promise.all([...this.#inboxes].map((inbox) => inbox.close()));
      const counter = this.#counter.drop()?.then((channel) => channel.close());
      return Promise.allSettled([this.#publisher.close(), counter]);
    };
    await settlesWithin(half, closeChannels());
    await Promise.all([this.#outward.close(half), this.#inward.close(half)]);
  }

  /** Takes all of a queue as its exclusive consumer, which makes readers in other processes wait. */
  async #seize(queue: string): Promise<{ channel: Channel; messages: Received[] }> {
    const line = this.#inward;
    const deadline = performance.now() + this.#context.timeout;
    for (;;) {
      const channel = await line.call(() => line.channel());
      const messages: Received[] = [];
      const keep = (message: Received | null): unknown => message && messages.push(message);
      const isSeized = await line.call(async () => {
        await declareQueue(channel, queue);
        return channel.consume(queue, keep, { exclusive: true }).catch((error: Error) => {
          if (!error.message.includes('in exclusive use')) throw error;
        });
      });
      if (isSeized) {
        while ((await line.call(() => channel.checkQueue(queue))).messageCount > 0);
        // That answer can overtake the last deliveries. The next one cannot.
        await line.call(() => channel.checkQueue(queue));
        return { channel, messages };
      }
      if (performance.now() > deadline) {
        const message = `Another process is reading ${queue}. Try again, or raise storeTimeout.`;
        throw new StoreError('STORE_UNAVAILABLE', message);
      }
      await sleep(10 + Math.random() * 40);
    }
  }
}
