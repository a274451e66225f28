import type { Runtime } from '../app/runtime.js';
import { reply } from './http.js';
import { type Observer, Shared } from './observer.js';
import { expose, PROMETHEUS_TYPE } from './prometheus.js';

/** Whose counters and histograms: this process's, or those that all workers have saved. */
type Scope = 'process' | 'store';

/** The answers to `/health` and `/metrics`. */
export class Probes {
  readonly #runtime: Runtime;
  readonly #observer: Observer;
  readonly #scope: Scope;
  readonly #ping: Shared<unknown>;

  constructor(runtime: Runtime, observer: Observer, scope: Scope) {
    this.#runtime = runtime;
    this.#observer = observer;
    this.#scope = scope;
    // A broker may tell the time without asking its server.
    this.#ping = runtime.link.store.broker
      ? observer.census
      : new Shared(() => runtime.link.call((store) => store.now()));
  }

  /** Says no more than up or down, because it asks for no password. */
  health(): Promise<Response> {
    return this.#ping.read().then(
      () => reply(200, '{"status":"ok"}\n', 'application/json'),
      () => reply(503, '{"status":"unavailable"}\n', 'application/json'),
    );
  }

  /** An outage is a reading like any other. */
  async metrics(): Promise<Response> {
    const { history } = this.#runtime;
    const { census, chronicle } = this.#observer;
    // A process without workers has no other occasion to save its cache's counts.
    if (this.#scope === 'store') void history.save();
    const [seen, saved] = await Promise.all([
      census.read().catch(() => undefined),
      this.#scope === 'store' ? chronicle.read().catch(() => undefined) : undefined,
    ]);
    const store = seen && { ...seen, workers: seen.workers?.length };
    const tally = this.#scope === 'store' ? saved?.totals : history.lifetime();
    return reply(200, expose({ store, tally }), PROMETHEUS_TYPE);
  }
}
