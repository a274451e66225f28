import { invalid } from '../base/options.js';
import type { Emitter } from './emitter.js';
import type { LifeCycleEvents, LifeCycleName } from './life-cycle.js';
import type { EventClass, Listener, ListenOptions, Subject } from './listeners.js';

export interface Stoppable {
  stopPropagation(): void;
}

/** Another source of listeners for the user's events. They run after those added with `on`. */
export type ListenerProvider =
  { listenersFor(event: object): Iterable<Listener> } | ((event: object) => Iterable<Listener>);

type EventOf<S extends Subject> = S extends LifeCycleName
  ? LifeCycleEvents[S]
  : S extends EventClass<infer Event>
    ? Event & Stoppable
    : never;

/** The user's side of events: listening to any, and sending their own. */
export class Dispatcher {
  readonly #emitter: Emitter;
  readonly #providers = new Set<ListenerProvider>();
  readonly #stopped = new WeakSet<object>();

  constructor(emitter: Emitter) {
    this.#emitter = emitter;
  }

  /** Gives a function that removes the listener. A class's listener hears its subclasses too. */
  on<S extends Subject>(
    subject: S,
    listener: Listener<EventOf<S>>,
    options: ListenOptions = {},
  ): () => void {
    return this.#emitter.listeners.add(subject, listener, options, false);
  }

  once<S extends Subject>(
    subject: S,
    listener: Listener<EventOf<S>>,
    options: ListenOptions = {},
  ): () => void {
    return this.#emitter.listeners.add(subject, listener, options, true);
  }

  off<S extends Subject>(subject: S, listener: Listener<EventOf<S>>): void {
    this.#emitter.listeners.remove(subject, listener);
  }

  /** Gives a function that removes the provider. */
  addProvider(provider: ListenerProvider): () => void {
    if (typeof provider !== 'function' && typeof provider?.listenersFor !== 'function') {
      throw invalid('A provider', 'a function or have listenersFor(event)', provider);
    }
    this.#providers.add(provider);
    return () => void this.#providers.delete(provider);
  }

  /** Runs listeners in turn until one stops the event or throws. */
  async dispatch<Event extends object>(event: Event): Promise<Event> {
    this.#prepare(event);
    if (this.#isStopped(event)) return event;
    for (const listener of this.#listenersOf(event)) {
      await this.#call(listener, event);
      if (this.#isStopped(event)) break;
    }
    return event;
  }

  /** Runs every listener, then throws one `AggregateError` if any threw. */
  async notify<Event extends object>(event: Event): Promise<Event> {
    this.#prepare(event);
    const errors: unknown[] = [];
    for (const listener of this.#listenersOf(event)) {
      await this.#call(listener, event).catch((error: unknown) => errors.push(error));
    }
    if (errors.length === 0) return event;
    throw new AggregateError(errors, `${errors.length} of the event's listeners threw.`);
  }

  async #call(listener: Listener<unknown>, event: object): Promise<void> {
    try {
      await listener(event);
    } catch (cause) {
      this.#emitter.report(cause, { event, listener });
      throw cause;
    }
  }

  *#listenersOf(event: object): Generator<Listener<unknown>> {
    yield* this.#emitter.listeners.of(event);
    for (const provider of this.#providers) {
      const more = typeof provider === 'function' ? provider(event) : provider.listenersFor(event);
      yield* more as Iterable<Listener<unknown>>;
    }
  }

  /** Any object is an event: one that has no `stopPropagation` is lent one. */
  #prepare(event: object): void {
    if (typeof event !== 'object' || event === null) throw invalid('An event', 'an object', event);
    if ('stopPropagation' in event || !Object.isExtensible(event)) return;
    Object.defineProperty(event, 'stopPropagation', { value: () => void this.#stopped.add(event) });
  }

  #isStopped(event: { isPropagationStopped?(): boolean; cancelBubble?: boolean }): boolean {
    return this.#stopped.has(event) || !!(event.isPropagationStopped?.() ?? event.cancelBubble);
  }
}
