import { randomBytes } from 'node:crypto';
import type { Channel } from 'amqplib';
import { formatDuration } from '../../base/duration.js';
import type { StoreError } from '../../base/errors.js';
import type { Logger } from '../../base/logger.js';
import { type Delivery, FRONT, type Inbox } from '../broker/carrier.js';
import type { Line } from './line.js';
import type { Publisher } from './publisher.js';
import { Reopening } from './reopening.js';
import { type Letter, Session } from './session.js';
import { declareQueueApart, declareSiding, levelOf } from './topology.js';

export interface InboxOptions {
  line: Line;
  publisher: Publisher;
  prefix: string;
  logger: Logger;
  prefetch: number;
  consumerTimeout: number;
  wake(queue: string): void;
  closed(): void;
}

const UPKEEP_PERIOD = 250;
/** A message that this worker has no room for within this time is better off with another. */
const LONGEST_WAIT = 1000;
/** Time enough to fetch the copy that was just published. A dead worker's copy leaves after it. */
const HOLD_TTL = 5000;
/** The holding queue of a worker that died is long empty by then. */
const HOLD_EXPIRES = 7 * 86_400_000;

/** One worker's channel. The broker pushes up to `prefetch` messages a queue, and `pop` takes them. */
export class RabbitInbox implements Inbox {
  readonly #options: InboxOptions;
  readonly #channel = new Reopening(() => this.#open());
  readonly #timer = setInterval(() => this.#startUpkeep(), UPKEEP_PERIOD).unref();
  #session: Session | undefined;
  #upkeep: Promise<void> | undefined;
  #consumerTimeout: number;
  #closed = false;
  /** The holding queue of the current channel, once a job has run long enough to need one. */
  #hold: string | undefined;

  constructor(options: InboxOptions) {
    this.#options = options;
    this.#consumerTimeout = options.consumerTimeout;
  }

  async pop(queue: string, max: number): Promise<Delivery[]> {
    if (this.#closed) return [];
    // Fewer than were asked for says that the queue is empty, so none may be on the way.
    if ((this.#session?.buffered(queue) ?? 0) < max) {
      await this.#options.line.call(async () => {
        await this.#channel.get();
        await this.#session?.catchUp(queue);
      });
    }
    return this.#session?.take(queue, max) ?? [];
  }

  /** The messages of this queue that are here and not yet popped. */
  async prefetched(queue: string): Promise<number> {
    const session = this.#session;
    if (!session?.feeds.get(queue)?.tag) return session?.buffered(queue) ?? 0;
    await session.catchUp(queue);
    return session.buffered(queue);
  }

  holds(delivery: Delivery): boolean {
    return this.#session?.holds(delivery as Letter) ?? false;
  }

  ack(deliveries: Delivery[]): Promise<void> {
    return this.#settle('ack', deliveries as Letter[]);
  }

  nack(deliveries: Delivery[]): Promise<void> {
    return this.#settle('nack', deliveries as Letter[]);
  }

  async flush(): Promise<void> {
    const { line, prefetch } = this.#options;
    // Any call that has an answer will do.
    await line.call(async () => this.#session?.channel.prefetch(prefetch));
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#timer);
    this.#options.closed();
    await this.#upkeep;
    const channel = await this.#channel.drop()?.catch(() => {});
    const session = this.#session;
    if (!channel || !session) return;
    const { line } = this.#options;
    try {
      const isIdle = session.held.length === 0;
      await Promise.all([...session.feeds.keys()].map((queue) => this.#giveBack(session, queue)));
      const hold = this.#hold;
      if (hold && isIdle) await line.call(() => channel.deleteQueue(hold));
    } catch {
      // The broker takes back whatever is left.
    }
    await line.call(() => channel.close()).catch(() => {});
  }

  async #open(): Promise<Channel> {
    const { line, prefetch, wake } = this.#options;
    const channel = await line.channel();
    channel.on('error', (error) => this.#learnFrom(error));
    await channel.prefetch(prefetch);
    const session = new Session(channel, wake, (queue) => declareQueueApart(line, queue));
    this.#session = session;
    this.#hold = undefined;
    return channel.on('close', () => {
      if (this.#session === session) this.#session = undefined;
    });
  }

  async #settle(verb: 'ack' | 'nack', letters: Letter[]): Promise<void> {
    const session = this.#session;
    // Let go of first, so that no renewal begins while this waits for one.
    const own = letters.filter((letter) => session?.letGo(letter));
    for (const letter of own) if (letter.renewal) await letter.renewal;
    if (session === this.#session) session?.[verb](own.map(({ message }) => message));
  }

  #startUpkeep(): void {
    const session = this.#session;
    if (!session || this.#upkeep) return;
    this.#upkeep = this.#keepUp(session)
      // With the channel, the broker gets back all that was half moved. If it is full, the jobs go on.
      .catch(({ code }: StoreError) => (code === 'STORE_FULL' ? undefined : this.#abandon(session)))
      .finally(() => {
        this.#upkeep = undefined;
      });
  }

  async #keepUp(session: Session): Promise<void> {
    const now = performance.now();
    const old = session.held.filter(({ since }) => since + this.#consumerTimeout / 3 < now);
    for (const letter of old) {
      if (!session.holds(letter)) continue;
      const renewal = this.#renew(session, letter);
      letter.renewal = renewal.catch(() => {});
      await renewal;
    }
    for (const [queue, { buffer }] of session.feeds) {
      if ((buffer[0]?.since ?? now) + LONGEST_WAIT < now) await this.#giveBack(session, queue);
    }
  }

  /** Published anew, since the broker would mark a message that it takes back, as after a crash. */
  async #giveBack(session: Session, queue: string): Promise<void> {
    const { line, publisher } = this.#options;
    const letters = await line.call(() => session.stop(queue));
    if (letters.length === 0) return;
    const level = levelOf(FRONT);
    const parcels = letters.map(({ message: { content }, redelivered }) => ({
      content,
      level,
      redelivered,
    }));
    await publisher.send(queue, parcels).then(
      () => this.ack(letters),
      () => this.nack(letters),
    );
  }

  /**
   * The broker closes a channel that holds any message for longer than its `consumer_timeout`. So the
   * message of a long job is exchanged for a copy, by way of a queue that only this worker reads. If
   * the worker dies, the copy goes from there to the job's own queue.
   */
  async #renew(session: Session, letter: Letter): Promise<void> {
    const { line, publisher, prefix } = this.#options;
    const { channel } = session;
    const via = this.#hold ?? `${prefix}.held.${randomBytes(8).toString('hex')}`;
    this.#hold = via;
    await line.call(() => declareSiding(line, via, HOLD_TTL, HOLD_EXPIRES));
    const { content } = letter.message;
    await publisher.send(letter.queue, [
      { via, content, level: levelOf(FRONT), redelivered: true },
    ]);
    const copy = await line.call(() => channel.get(via));
    if (copy === false || !copy.content.equals(content)) throw new Error('The copy has moved on.');
    session.received(copy);
    session.ack([letter.message]);
    letter.message = copy;
    letter.since = performance.now();
  }

  async #abandon(session: Session): Promise<void> {
    await this.#options.line.call(() => session.channel.close()).catch(() => {});
  }

  #learnFrom({ message }: Error): void {
    const used = /acknowledgement .* timed out\. Timeout value used: (\d+) ms/.exec(message)?.[1];
    if (used === undefined) return;
    this.#consumerTimeout = Math.min(Number(used), this.#consumerTimeout);
    const timeout = formatDuration(Number(used));
    this.#options.logger.warn(
      `RabbitMQ took back this worker's jobs after its consumer_timeout of ${timeout}, so they run ` +
        `again. To prevent that, use rabbitmq(url, { consumerTimeout: '${timeout}' }).`,
    );
  }
}
