import { toError } from '../base/thrown.js';
import type { LifeCycleEvents, LifeCycleName, Trouble } from './life-cycle.js';
import { Listeners } from './listeners.js';

type Vetoable = 'beforeEnqueue' | 'beforePerform';

/** The core's side of life-cycle events. Ask `has` first, so that an unheard event costs nothing. */
export class Emitter {
  readonly listeners = new Listeners();
  #calling = 0;

  /** True while a listener runs, up to its first `await`. What waits for it, it must not wait for. */
  get isInListener(): boolean {
    return this.#calling > 0;
  }

  has(name: LifeCycleName): boolean {
    return this.listeners.has(name);
  }

  /** A listener that throws is reported, and harms nothing. */
  async emit<Name extends LifeCycleName>(name: Name, event: LifeCycleEvents[Name]): Promise<void> {
    for (const listener of this.listeners.of(name)) {
      try {
        await this.#call(listener, event);
      } catch (cause) {
        const { job, worker } = event as Partial<Trouble>;
        // An error listener that throws has nobody left to tell.
        if (name !== 'error') this.report(cause, { job, worker, event, listener });
      }
    }
  }

  /** A listener that throws stops the event, and the caller gets the error. */
  async insist(name: 'afterPerform', event: LifeCycleEvents['afterPerform']): Promise<void> {
    for (const listener of this.listeners.of(name)) await listener(event);
  }

  /** As `insist`, and false if a listener cancelled. */
  async permits<Name extends Vetoable>(
    name: Name,
    fields: Omit<LifeCycleEvents[Name], 'cancel'>,
  ): Promise<boolean> {
    let permitted = true;
    const cancel = (): void => {
      permitted = false;
    };
    const event = { ...fields, cancel };
    for (const listener of this.listeners.of(name)) {
      await listener(event);
      if (!permitted) break;
    }
    return permitted;
  }

  /** For an error that has no caller to go to. */
  report(cause: unknown, where: Partial<Trouble> = {}): void {
    void this.emit('error', { ...where, error: toError(cause), cause });
  }

  /** Calls the user's callbacks in order. One that throws is reported, and changes nothing. */
  async callEach<Args extends unknown[]>(
    callbacks: readonly ((...args: Args) => unknown)[],
    args: Args,
    where: Partial<Trouble>,
  ): Promise<void> {
    for (const callback of callbacks) {
      try {
        await this.#call(callback, ...args);
      } catch (cause) {
        this.report(cause, where);
      }
    }
  }

  #call<Args extends unknown[]>(listener: (...args: Args) => unknown, ...args: Args): unknown {
    this.#calling++;
    try {
      return listener(...args);
    } finally {
      this.#calling--;
    }
  }
}
