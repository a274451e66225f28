import type { RateRule } from '../contract/index.js';
import type { Entry } from './entry.js';
import { Ordered } from './ordered.js';

interface Rate {
  /** The latest rule seen for the key. */
  rule: RateRule;
  /** The starts that still count, by when they stop counting. */
  starts: Ordered<number>;
  parked: Ordered<Entry>;
}

/** A sliding window of starts for each key, and the jobs that wait for room in it. */
export class Rates {
  /** Rates with parked jobs, by when some may go. */
  readonly opening = new Ordered<Rate>();
  /** Rates by when their last start stops counting. */
  readonly #fading = new Ordered<Rate>();
  readonly #rates = new Map<string, Rate>();
  readonly #parkedAt = new Map<Entry, Rate>();
  #serial = 0;

  /** Counts a start and gives `undefined`, or parks the job and gives when to look again. */
  startOrPark(job: Entry, rule: RateRule, now: number): number | undefined {
    const rate = this.#rates.get(rule.key) ?? {
      rule,
      starts: new Ordered(),
      parked: new Ordered(),
    };
    this.#rates.set(rule.key, rate);
    rate.rule = rule;
    const isNext = job.serial < (rate.parked.first?.item.serial ?? Infinity);
    if (room(rate, now) > 0 && isNext) {
      const start = ++this.#serial;
      rate.starts.set(start, [now + rule.per, start]);
      this.#fading.set(rate, [now + rule.per, start]);
      return undefined;
    }
    rate.parked.set(job, [0, job.serial]);
    this.#parkedAt.set(job, rate);
    return this.opening.has(rate) ? nextOpening(rate, now) : this.#lookAgain(rate, now);
  }

  /** Takes up to `limit` parked jobs that may start now. */
  letGo(now: number, limit: number): Entry[] {
    const jobs: Entry[] = [];
    for (let rate = this.opening.due(now); rate; rate = this.opening.due(now)) {
      const mayStart = room(rate, now);
      const allowed = limit - jobs.length;
      for (const job of rate.parked.items(Math.min(mayStart, allowed))) {
        this.unpark(job);
        jobs.push(job);
      }
      if (rate.parked.size === 0) continue;
      if (mayStart > allowed) break;
      this.#lookAgain(rate, now);
    }
    return jobs;
  }

  unpark(job: Entry): void {
    const rate = this.#parkedAt.get(job);
    if (!rate) return;
    this.#parkedAt.delete(job);
    rate.parked.delete(job);
    if (rate.parked.size > 0) return;
    this.opening.delete(rate);
    if (!this.#fading.has(rate)) this.#rates.delete(rate.rule.key);
  }

  /** Forgets one rate that no longer limits anything. False if there is none. */
  tidyOne(now: number): boolean {
    const rate = this.#fading.due(now);
    if (!rate) return false;
    this.#fading.delete(rate);
    if (rate.parked.size === 0) this.#rates.delete(rate.rule.key);
    return true;
  }

  #lookAgain(rate: Rate, now: number): number {
    const at = nextOpening(rate, now);
    this.opening.set(rate, [at, ++this.#serial]);
    return at;
  }
}

function room({ rule, starts }: Rate, now: number): number {
  for (let start = starts.due(now); start; start = starts.due(now)) starts.delete(start);
  return rule.max - starts.size;
}

/** With no start to go by, the jobs that were let go get one period in which to make theirs. */
function nextOpening({ rule, starts }: Rate, now: number): number {
  return starts.first?.rank[0] ?? now + rule.per;
}
