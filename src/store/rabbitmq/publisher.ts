import type { ConfirmChannel, Options } from 'amqplib';
import type { Message } from '../broker/carrier.js';
import type { Line } from './line.js';
import { Reopening } from './reopening.js';
import { declareQueueApart, declareSiding, levelOf, stageOf } from './topology.js';

export interface Parcel {
  /** The name of a siding, or none to go straight to the queue. */
  via?: string;
  content: Buffer;
  level: number | undefined;
  /** Whoever gets it is to count a crash. */
  redelivered?: boolean;
}

export const REDELIVERED = 'backshift-redelivered';

interface Session {
  declared: Map<string, Promise<unknown>>;
  /** How many messages came back, because their queue was deleted. */
  returns: number;
  /** Why the broker closed the channel, which amqplib does not tell the publishes that it breaks. */
  error?: Error;
}

/** Publishes persistent messages, and answers once the broker has confirmed them. */
export class Publisher {
  readonly #line: Line;
  readonly #prefix: string;
  readonly #sessions = new WeakMap<ConfirmChannel, Session>();
  readonly #channel = new Reopening(() => this.#open());

  constructor(line: Line, prefix: string) {
    this.#line = line;
    this.#prefix = prefix;
  }

  reach(): Promise<void> {
    return this.#line.call(async () => {
      await this.#ready();
    });
  }

  push(queue: string, messages: Message[]): Promise<void> {
    const sidings = new Map<string, number>();
    const parcels = messages.map(({ body, delay, priority }): Parcel => {
      const via = delay > 0 ? `${this.#prefix}.delay.${stageOf(delay)}` : undefined;
      if (via) sidings.set(via, stageOf(delay));
      return { via, content: Buffer.from(body), level: levelOf(priority) };
    });
    return this.send(queue, parcels, sidings);
  }

  /** Declares the queue first, and these sidings with their lengths of stay. */
  send(queue: string, parcels: Parcel[], sidings = new Map<string, number>()): Promise<void> {
    return this.#line.call(async () => {
      const channel = await this.#ready();
      const session = this.#sessions.get(channel) as Session;
      const declare = (name: string, how: () => Promise<unknown>): Promise<unknown> => {
        const known = session.declared.get(name);
        if (known) return known;
        const declaring = how();
        session.declared.set(name, declaring);
        declaring.catch(() => session.declared.delete(name));
        return declaring;
      };
      await Promise.all([
        declare(queue, () => declareQueueApart(this.#line, queue)),
        ...[...sidings].map(([via, ttl]) =>
          declare(via, () => declareSiding(this.#line, via, ttl)),
        ),
      ]);
      const { returns } = session;
      await publish(channel, queue, parcels).catch((error) =>
        Promise.reject(session.error ?? error),
      );
      if (session.returns > returns) throw new Error(`the queue ${queue} was deleted`);
    });
  }

  async close(): Promise<void> {
    await (await this.#channel.drop())?.close();
  }

  async #ready(): Promise<ConfirmChannel> {
    const alarm = this.#line.alarm();
    if (alarm) throw alarm;
    return this.#channel.get();
  }

  async #open(): Promise<ConfirmChannel> {
    const channel = await (await this.#line.model()).createConfirmChannel();
    const session: Session = { declared: new Map(), returns: 0 };
    this.#sessions.set(channel, session);
    channel.on('error', (error) => {
      session.error = error;
    });
    return channel.on('return', () => {
      session.returns++;
      session.declared.clear();
    });
  }
}

function publish(channel: ConfirmChannel, queue: string, parcels: Parcel[]): Promise<void> {
  return new Promise((resolve, reject) => {
    let left = parcels.length;
    if (left === 0) resolve();
    const confirmed = (error: unknown): void => {
      if (error) reject(error);
      else if (--left === 0) resolve();
    };
    for (const { via = '', content, level, redelivered } of parcels) {
      const options: Options.Publish = { persistent: true, mandatory: true, priority: level };
      if (redelivered) options.headers = { [REDELIVERED]: true };
      channel.publish(via, queue, content, options, confirmed);
    }
  });
}
