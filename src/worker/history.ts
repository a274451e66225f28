/**
 * What workers did, for charts and metrics. A process counts in memory, and every few seconds adds
 * its counts to one entry of fixed size in the store. It is no ledger: a process that is killed
 * takes its last seconds with it.
 */
import { sleep } from '../base/timer.js';
import type { Claim } from '../store/contract/index.js';
import type { StoreLink } from '../store/link.js';
import type { Ending } from './ending.js';
import { extend, HISTORY_KEY, HISTORY_TTL, readChronicle } from './history/chronicle.js';
import {
  addTally,
  CACHE_COUNTERS,
  emptyTally,
  isEmpty,
  observe,
  rowOf,
  type Tally,
} from './history/tally.js';
import type { Companion } from './host.js';

interface HistoryHost {
  readonly link: StoreLink;
  readonly cacheInUse: { stats(): Tally['cache'] } | undefined;
}

const SAVE_EVERY = 3000;
/** Against other processes that write at the same moment. What does not get through waits. */
const TRIES = 6;

export class History {
  /** Count even where there is no store to save to, for this process's own metrics. */
  watched = false;
  readonly #host: HistoryHost;
  readonly #lifetime = emptyTally();
  #recent = emptyTally();
  #unsaved = emptyTally();
  /** The store's clock minus ours. */
  #skew = 0;
  #saving: Promise<void> | undefined;

  constructor(host: HistoryHost) {
    this.#host = host;
  }

  companion(): Companion | undefined {
    if (!this.#host.link.hasState && !this.watched) return undefined;
    const timer = setInterval(() => this.#saving ?? this.save(), SAVE_EVERY).unref();
    return {
      started: (claim) => this.#started(claim),
      ended: (claim, ending, duration) => this.#ended(claim, ending, duration),
      stop: async () => {
        clearInterval(timer);
        await this.#saving;
        await this.save();
      },
    };
  }

  /** All that this process has counted. */
  lifetime(): Tally {
    this.#collect();
    return this.#lifetime;
  }

  /** Never rejects: a worker reports an outage by itself. */
  save(): Promise<void> {
    this.#saving ??= this.#save()
      .catch(() => {})
      .finally(() => {
        this.#saving = undefined;
      });
    return this.#saving;
  }

  #started({ queue, dueAt }: Claim): void {
    if (dueAt === undefined) return;
    observe(rowOf(this.#recent, queue).wait, Math.max(0, Date.now() + this.#skew - dueAt));
  }

  #ended({ queue }: Claim, { outcome }: Ending, duration: number): void {
    const row = rowOf(this.#recent, queue);
    if (duration > 0) observe(row.run, duration);
    if (outcome.kind === 'complete') row.completed++;
    else if (outcome.kind === 'fail') row.failed++;
    else if (outcome.kind === 'cancel') row.cancelled++;
    else if (outcome.kind === 'retry' && outcome.error) row.retried++;
  }

  #collect(): void {
    const recent = this.#recent;
    this.#recent = emptyTally();
    const cache = this.#host.cacheInUse?.stats() ?? this.#lifetime.cache;
    for (const name of CACHE_COUNTERS)
      recent.cache[name] = cache[name] - this.#lifetime.cache[name];
    addTally(this.#lifetime, recent);
    addTally(this.#unsaved, recent);
  }

  async #save(): Promise<void> {
    const { link } = this.#host;
    this.#collect();
    for (let tries = 0; tries < TRIES && link.hasState && !isEmpty(this.#unsaved); tries++) {
      if (tries > 0) await sleep(Math.random() * 10 * 2 ** tries);
      const [now, [text]] = await link.call((store) =>
        Promise.all([store.now(), store.values.get([HISTORY_KEY])]),
      );
      this.#skew = now - Date.now();
      const chronicle = readChronicle(text);
      // Taken out first: a write whose answer is lost may have happened, and must not count twice.
      const news = this.#unsaved;
      this.#unsaved = emptyTally();
      if (!chronicle) return;
      const next = extend(chronicle, news, now);
      if (await link.call((store) => store.values.swap(HISTORY_KEY, text, next, HISTORY_TTL)))
        return;
      addTally(this.#unsaved, news);
    }
  }
}
