import type { EventEmitter } from 'node:events';

/** A connection or channel that is opened on demand, and again after it has closed. */
export class Reopening<T extends EventEmitter> {
  readonly #open: () => Promise<T>;
  #current: Promise<T> | undefined;

  constructor(open: () => Promise<T>) {
    this.#open = open;
  }

  get(): Promise<T> {
    if (this.#current) return this.#current;
    const forget = (): void => {
      if (this.#current === opening) this.#current = undefined;
    };
    // The calls that an error breaks report it. Without a listener it would end the process.
    const opening = this.#open().then((opened) => opened.on('error', forget).on('close', forget));
    opening.catch(forget);
    this.#current = opening;
    return opening;
  }

  /** Gives up the current one, if there is one. */
  drop(): Promise<T> | undefined {
    const current = this.#current;
    this.#current = undefined;
    return current;
  }
}
