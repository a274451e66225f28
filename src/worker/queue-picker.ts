import picomatch from 'picomatch';
import type { WorkerSettings } from './options.js';

type Matcher = (name: string) => boolean;
type Preferences = Pick<WorkerSettings, 'queues' | 'order' | 'weights'>;

/** Turns a worker's queue patterns into the names to claim from, in the order to try them. */
export class QueuePicker {
  /** Whether the choice depends on which queues exist. */
  readonly hasGlobs: boolean;
  readonly #settings: Preferences;
  readonly #wanted: { pattern: string; matches: Matcher }[];
  readonly #excluded: Matcher[];
  #chosen: string[] = [];
  #additions = 0;

  constructor(settings: Preferences) {
    const wanted = settings.queues.filter((pattern) => !pattern.startsWith('!'));
    if (wanted.length === 0) wanted.push('*');
    this.#settings = settings;
    this.#wanted = wanted.map((pattern) => ({ pattern, matches: toMatcher(pattern) }));
    this.#excluded = settings.queues
      .filter((pattern) => pattern.startsWith('!'))
      .map((pattern) => toMatcher(pattern.slice(1)));
    this.hasGlobs = wanted.some(isGlob);
    this.#choose([]);
  }

  serves(name: string): boolean {
    return (
      this.#wanted.some(({ matches }) => matches(name)) &&
      !this.#excluded.some((matches) => matches(name))
    );
  }

  /** Chooses among the queues that exist. True if that adds one. */
  async refresh(list: () => Promise<string[]>): Promise<boolean> {
    const additions = this.#additions;
    const existing = await list();
    // The list may be older than a queue that was heard of meanwhile.
    return this.#choose(additions === this.#additions ? existing : [...existing, ...this.#chosen]);
  }

  /** Hears of a queue that has work. True if this worker serves it. */
  notice(name: string): boolean {
    if (this.#chosen.includes(name)) return true;
    return this.serves(name) && this.#choose([...this.#chosen, name]);
  }

  next(): string[] {
    const { order, weights } = this.#settings;
    if (order === 'strict') return this.#chosen;
    // A weighted shuffle: the earliest of several exponential clocks wins in proportion to its rate.
    return this.#chosen
      .map((name) => ({ name, time: -Math.log(1 - Math.random()) / (weights.get(name) ?? 1) }))
      .sort((a, b) => a.time - b.time)
      .map(({ name }) => name);
  }

  #choose(existing: readonly string[]): boolean {
    const sorted = existing.toSorted();
    // A queue that is named keeps its own place, even after a `*`.
    const named = new Set(this.#wanted.map(({ pattern }) => pattern));
    const names = this.#wanted.flatMap(({ pattern, matches }) =>
      isGlob(pattern)
        ? sorted.filter((name) => matches(name) && (name === pattern || !named.has(name)))
        : [pattern],
    );
    const before = new Set(this.#chosen);
    this.#chosen = [...new Set(names)].filter((name) => this.serves(name));
    const adds = this.#chosen.some((name) => !before.has(name));
    if (adds) this.#additions++;
    return adds;
  }
}

function isGlob(pattern: string): boolean {
  return /[*?[{]/.test(pattern);
}

function toMatcher(pattern: string): Matcher {
  if (pattern === '*') return () => true;
  if (!isGlob(pattern)) return (name) => name === pattern;
  // A queue is no path: dots and slashes in it are ordinary characters.
  const matches = picomatch(pattern, { dot: true, bash: true, windows: false });
  return (name) => name === pattern || matches(name);
}
