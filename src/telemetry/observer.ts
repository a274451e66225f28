import type { Runtime } from '../app/runtime.js';
import type { Counts, WorkerRecord } from '../store/contract/index.js';
import {
  type Chronicle,
  emptyChronicle,
  HISTORY_KEY,
  readChronicle,
} from '../worker/history/chronicle.js';

export interface Census {
  /** By the store's clock. */
  now: number;
  counts: Counts;
  /** Those whose lease holds. A broker without state does not know them. */
  workers?: WorkerRecord[];
}

const FRESH_FOR = 1000;

/** Reads the store for any number of viewers and scrapers, at most once a second. */
export class Observer {
  readonly census: Shared<Census>;
  readonly chronicle: Shared<Chronicle>;

  constructor({ link, values }: Runtime) {
    this.census = new Shared(async () => {
      const [now, counts, workers] = await link.call((store) =>
        Promise.all([
          store.now(),
          store.inspection.counts(),
          store.capabilities.state ? store.workers.list() : undefined,
        ]),
      );
      const isLive = ({ foreign, seenAt, lease }: WorkerRecord) => foreign || seenAt + lease >= now;
      return { now, counts, workers: workers?.filter(isLive) };
    });
    this.chronicle = new Shared(async () => {
      const [text] = link.hasState ? await values.get([HISTORY_KEY]) : [];
      return readChronicle(text) ?? emptyChronicle();
    });
  }
}

/** One answer, or one failure, for all who ask while it is under way or fresh. */
export class Shared<T> {
  readonly #load: () => Promise<T>;
  #latest: { answer: Promise<T>; until: number } | undefined;

  constructor(load: () => Promise<T>) {
    this.#load = load;
  }

  read(): Promise<T> {
    if (this.#latest && performance.now() < this.#latest.until) return this.#latest.answer;
    const latest = { answer: this.#load(), until: Infinity };
    const settled = (): void => {
      latest.until = performance.now() + FRESH_FOR;
    };
    latest.answer.then(settled, settled);
    this.#latest = latest;
    return latest.answer;
  }

  forget(): void {
    this.#latest = undefined;
  }
}
