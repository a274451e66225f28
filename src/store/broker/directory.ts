import type { Broker } from './broker.js';
import { note, readNote } from './post.js';

/** The names of the job queues, kept as messages in a queue of their own. */
export class Directory {
  readonly #broker: Broker;
  readonly #entered = new Set<string>();

  constructor(broker: Broker) {
    this.#broker = broker;
  }

  /** Never rejects: only counts depend on it, and the next call tries again. */
  async enter(queues: Iterable<string>): Promise<void> {
    const fresh = [...queues].filter((queue) => !this.#entered.has(queue));
    if (fresh.length === 0) return;
    for (const queue of fresh) this.#entered.add(queue);
    try {
      await this.#read(fresh);
    } catch {
      for (const queue of fresh) this.#entered.delete(queue);
    }
  }

  list(): Promise<string[]> {
    return this.#read([...this.#entered]);
  }

  /** Gives all names, adds those of `wanted` that are missing, and deletes repeats. */
  async #read(wanted: string[]): Promise<string[]> {
    const { carrier, names } = this.#broker;
    const known = new Set<string>();
    await carrier.scan(names.queues, async (bodies) => {
      const spare: number[] = [];
      for (const [index, name] of bodies.map(readNote).entries()) {
        if (typeof name === 'string' && !known.has(name)) known.add(name);
        else spare.push(index);
      }
      const missing = wanted.filter((queue) => !known.has(queue));
      if (missing.length > 0) await carrier.push(names.queues, missing.map(note));
      return spare;
    });
    return [...new Set([...known, ...wanted])].sort();
  }
}
