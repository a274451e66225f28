import { formatDuration } from '../base/duration.js';
import { TimeoutError } from '../base/errors.js';
import { show } from '../base/options.js';
import { printable } from '../base/printable.js';
import { after } from '../base/timer.js';
import type { Loader, LoadRun } from './api.js';
import { LIFETIME_KEYS, type Policy, readPolicy } from './policy.js';

/** One call of a loader, and what it said about its value. */
export class Run {
  policy: Policy;
  bad = false;
  readonly #key: string;
  #controller: AbortController | undefined;
  #reject: ((reason: unknown) => void) | undefined;

  constructor(key: string, policy: Policy) {
    this.#key = key;
    this.policy = policy;
  }

  /** Rejects on a timeout or an abort, whether or not the loader heeds its signal. */
  call(loader: Loader<unknown>): Promise<unknown> {
    const { timeout } = this.policy;
    const value = new Promise((resolve, reject) => {
      this.#reject = reject;
      Promise.resolve(loader(this.#handle())).then(resolve, reject);
    });
    if (timeout === undefined) return value;
    return value.finally(after(timeout, () => this.abort(tooSlow(this.#key, timeout))));
  }

  abort(reason: Error): void {
    this.#reject?.(reason);
    this.#aborter().abort(reason);
  }

  #aborter(): AbortController {
    this.#controller ??= new AbortController();
    return this.#controller;
  }

  // Closures, so that a loader can take them apart: `async ({ bad, signal }) => …`.
  #handle(): LoadRun {
    const aborter = () => this.#aborter();
    return {
      key: this.#key,
      get signal() {
        return aborter().signal;
      },
      bad: () => {
        this.bad = true;
      },
      ttl: (lifetimes) => {
        this.policy = readPolicy(lifetimes, this.policy, LIFETIME_KEYS, 'run.ttl');
      },
    };
  }
}

export function tooSlow(key: string, timeout: number): TimeoutError {
  return new TimeoutError(
    `The cache key ${printable(show(key))} did not load in ${formatDuration(timeout)}. ` +
      'Raise `timeout`, or set `staleIfError` to serve the last good value.',
  );
}
