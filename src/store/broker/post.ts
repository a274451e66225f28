import type { Carrier, Message } from './carrier.js';

/** Gathers messages, to push those of each queue in one call. */
export class Post {
  readonly #byQueue = new Map<string, Message[]>();

  add(queue: string, message: Message): void {
    const messages = this.#byQueue.get(queue);
    if (messages) messages.push(message);
    else this.#byQueue.set(queue, [message]);
  }

  async send(carrier: Carrier): Promise<void> {
    await Promise.all([...this.#byQueue].map(([queue, messages]) => carrier.push(queue, messages)));
  }
}

/** A message for one of our own lists. */
export function note(value: unknown): Message {
  return { body: JSON.stringify(value), delay: 0, priority: 0 };
}

export function readNote(body: string): unknown {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}
