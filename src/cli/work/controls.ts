import { deferred } from '../../base/deferred.js';
import type { Signalled } from '../../worker/signals.js';

/** A signal's meaning, in a form that can be sent to another process. */
export type Control = { kind: 'stop'; grace?: number } | { kind: 'killJobs' | 'pause' | 'resume' };

type Listener = (control: Control) => void;

/**
 * What signals have asked of this process. It remembers them, as they may come while the module
 * loads, or between one worker and the next.
 */
export class Controls implements Signalled {
  readonly #listeners = new Set<Listener>();
  readonly #stops: Control[] = [];
  readonly #stopAsked = deferred();
  #paused = false;

  get stopAsked(): Promise<void> {
    return this.#stopAsked.promise;
  }

  get stopping(): boolean {
    return this.#stops.length > 0;
  }

  /** The listener first hears what still stands. Gives a function that removes it. */
  listen(listener: Listener): () => void {
    if (this.#paused) listener({ kind: 'pause' });
    for (const stop of this.#stops) listener(stop);
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  send(control: Control): void {
    if (control.kind === 'stop') {
      this.#stops.push(control);
      this.#stopAsked.resolve();
    } else if (control.kind !== 'killJobs') this.#paused = control.kind === 'pause';
    for (const listener of this.#listeners) listener(control);
  }

  stop = (options?: { grace: number }): void => this.send({ kind: 'stop', ...options });
  killJobs = (): void => this.send({ kind: 'killJobs' });
  pause = (): void => this.send({ kind: 'pause' });
  resume = (): void => this.send({ kind: 'resume' });
}
