import { ConfigError } from '../base/errors.js';
import { checkKeys, didYouMean, invalid, show } from '../base/options.js';
import { LIFE_CYCLE_NAMES, type LifeCycleName } from './life-cycle.js';

export type Listener<Event = never> = (event: Event) => unknown;
export type EventClass<Event extends object = object> = abstract new (...args: never[]) => Event;
export type Subject = LifeCycleName | EventClass;

export interface ListenOptions {
  /** Higher goes first. The default is 0. */
  priority?: number;
}

interface Entry {
  subject: Subject;
  listener: Listener;
  priority: number;
  once: boolean;
}

/** Who listens to what, in calling order. */
export class Listeners {
  // Replaced, never changed, so a listener may add or remove others while an event is under way.
  #entries: readonly Entry[] = [];
  #names = new Set<Subject>();

  add(subject: Subject, listener: Listener, options: ListenOptions, once: boolean): () => void {
    checkSubject(subject);
    if (typeof listener !== 'function') throw invalid('A listener', 'a function', listener);
    checkKeys(options, ['priority'], 'the options of a listener');
    const { priority = 0 } = options;
    if (typeof priority !== 'number' || Number.isNaN(priority)) {
      throw invalid('priority', 'a number', priority);
    }
    const entry = { subject, listener, priority, once };
    this.#set([...this.#entries, entry].sort((a, b) => b.priority - a.priority || 0));
    return () => this.#drop((other) => other === entry);
  }

  remove(subject: Subject, listener: Listener): void {
    this.#drop((entry) => entry.subject === subject && entry.listener === listener);
  }

  has(name: LifeCycleName): boolean {
    return this.#names.has(name);
  }

  classes(): EventClass[] {
    return [...this.#names].filter((subject) => typeof subject === 'function');
  }

  /** The listeners of a life-cycle name, or of an event's class and its ancestors. */
  *of(event: LifeCycleName | object): Generator<Listener<unknown>> {
    for (const entry of this.#entries) {
      const { subject } = entry;
      if (typeof subject === 'string' ? subject !== event : !(event instanceof subject)) continue;
      if (entry.once) {
        if (!this.#entries.includes(entry)) continue;
        this.#drop((other) => other === entry);
      }
      yield entry.listener as Listener<unknown>;
    }
  }

  #drop(matches: (entry: Entry) => boolean): void {
    this.#set(this.#entries.filter((entry) => !matches(entry)));
  }

  #set(entries: Entry[]): void {
    this.#entries = entries;
    this.#names = new Set(entries.map((entry) => entry.subject));
  }
}

function checkSubject(subject: Subject): void {
  if (typeof subject === 'function' && subject.prototype) return;
  if (typeof subject !== 'string') throw invalid('An event', 'a name or a class', subject);
  if (LIFE_CYCLE_NAMES.includes(subject)) return;
  const hint = didYouMean(subject, LIFE_CYCLE_NAMES) || ' Listen to your own events by class.';
  throw new ConfigError(`There is no life-cycle event ${show(subject)}.${hint}`);
}
