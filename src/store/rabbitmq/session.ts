import type { Channel, Message } from 'amqplib';
import { Register } from '../../base/register.js';
import type { Delivery } from '../broker/carrier.js';
import { bodyOf } from './body.js';
import { REDELIVERED } from './publisher.js';

/** A message that the broker has handed to one channel. */
export interface Letter extends Delivery {
  queue: string;
  message: Message;
  /** When `message` arrived. */
  since: number;
  /** Among those that are held. */
  number: number;
  /** It is being exchanged for a copy. Settling it waits for that. */
  renewal?: Promise<unknown>;
}

interface Feed {
  tag?: Promise<string>;
  /** Prefetched, and not yet popped. */
  buffer: Letter[];
}

/** One channel's consumers and unacknowledged messages. When it closes, the broker takes them all back. */
export class Session {
  readonly channel: Channel;
  readonly feeds = new Map<string, Feed>();
  /** Popped, and not yet settled. */
  #held = new Register<Letter>();
  /** Delivery tags, in rising order. */
  #unsettled = new Set<number>();
  #newest = 0;
  readonly #wake: (queue: string) => void;
  readonly #declare: (queue: string) => Promise<void>;

  constructor(
    channel: Channel,
    wake: (queue: string) => void,
    declare: (queue: string) => Promise<void>,
  ) {
    this.channel = channel;
    this.#wake = wake;
    this.#declare = declare;
    channel.on('close', () => {
      for (const queue of this.feeds.keys()) wake(queue);
      this.#held = new Register();
      this.feeds.clear();
    });
  }

  get held(): Letter[] {
    return this.#held.values();
  }

  holds(letter: Letter): boolean {
    return this.#held.get(letter.number) === letter;
  }

  /** False if it was not held. */
  letGo(letter: Letter): boolean {
    if (!this.holds(letter)) return false;
    this.#held.delete(letter.number);
    return true;
  }

  buffered(queue: string): number {
    return this.feeds.get(queue)?.buffer.length ?? 0;
  }

  /** Consumes the queue, and resolves when all that the broker has sent of it is here. */
  async catchUp(queue: string): Promise<void> {
    const feed = this.feeds.get(queue) ?? { buffer: [] };
    this.feeds.set(queue, feed);
    feed.tag ??= this.#consume(queue, feed).catch((error: unknown) => {
      feed.tag = undefined;
      throw error;
    });
    await feed.tag;
    await this.channel.checkQueue(queue);
  }

  take(queue: string, max: number): Letter[] {
    const letters = this.feeds.get(queue)?.buffer.splice(0, max) ?? [];
    for (const letter of letters) letter.number = this.#held.add(letter);
    return letters;
  }

  /** Stops consuming the queue, and takes all that was prefetched. */
  async stop(queue: string): Promise<Letter[]> {
    const feed = this.feeds.get(queue);
    const tag = feed?.tag;
    if (feed) feed.tag = undefined;
    if (tag) await this.channel.cancel(await tag);
    return this.take(queue, Infinity);
  }

  received({ fields: { deliveryTag } }: Message): void {
    this.#unsettled.add(deliveryTag);
    // The answer to a `get` is noted after the deliveries that came right behind it.
    if (deliveryTag > this.#newest) this.#newest = deliveryTag;
    else this.#unsettled = new Set([...this.#unsettled].sort((a, b) => a - b));
  }

  /** One frame covers all that came before the oldest message which stays unsettled. */
  ack(messages: Message[]): void {
    for (const { fields } of messages) this.#unsettled.delete(fields.deliveryTag);
    const [oldest = Infinity] = this.#unsettled;
    let last: Message | undefined;
    for (const message of messages) {
      const tag = message.fields.deliveryTag;
      if (tag > oldest) this.channel.ack(message);
      else if (tag > (last?.fields.deliveryTag ?? 0)) last = message;
    }
    if (last) this.channel.ack(last, true);
  }

  nack(messages: Message[]): void {
    for (const message of messages) {
      this.#unsettled.delete(message.fields.deliveryTag);
      this.channel.nack(message);
    }
  }

  async #consume(queue: string, feed: Feed): Promise<string> {
    await this.#declare(queue);
    const { consumerTag } = await this.channel.consume(queue, (message) => {
      // The queue was deleted. The next pop makes it anew.
      if (!message) return void Object.assign(feed, { tag: undefined });
      this.received(message);
      const body = bodyOf(message.content);
      const redelivered =
        message.fields.redelivered || message.properties.headers?.[REDELIVERED] === true;
      const letter = { body, redelivered, queue, message, since: performance.now(), number: 0 };
      if (feed.buffer.push(letter) === 1) this.#wake(queue);
    });
    return consumerTag;
  }
}
