import { setTimeout as pause } from 'node:timers/promises';
import { settlesWithin } from '../base/timer.js';
import type { JobFilter, JobRecord } from '../store/contract/index.js';
import type { StoreLink } from '../store/link.js';
import type { FailureGroup, FailuresView } from './shapes.js';

/** Small, so that a step holds up neither the store nor this process. */
const STRIDE = 250;
const MOST_COUNTED = 2000;
const MOST_SHOWN = 200;
/** How long a viewer waits for a count that may be about to finish. */
const PATIENCE = 100;
/** A count rests when nobody has looked for so long, and goes on when somebody does. */
const ATTENTION = 10_000;
const ABANDONED = 300_000;

/** One pass through the failed list, newest first. */
class Count {
  readonly groups = new Map<string, FailureGroup>();
  readonly began = performance.now();
  counted = 0;
  cursor: string | undefined;
  /** Time spent on the store. */
  effort = 0;
  ended: number | undefined;

  add({ name, error, finishedAt }: JobRecord): void {
    const key = JSON.stringify([name, error?.name]);
    const group = this.groups.get(key);
    this.counted++;
    if (group) group.count++;
    else if (error && this.groups.size < MOST_COUNTED) {
      const message = error.message.slice(0, 200);
      this.groups.set(key, { name, error: error.name, message, lastAt: finishedAt, count: 1 });
    }
  }

  view(): FailuresView {
    const groups = [...this.groups.values()].sort((a, b) => b.count - a.count).slice(0, MOST_SHOWN);
    const { counted } = this;
    const others = groups.reduce((rest, { count }) => rest - count, counted);
    const age = Math.round(performance.now() - this.began);
    return { groups, counted, others, complete: this.ended !== undefined, age };
  }
}

/**
 * Failed jobs by name and error. No store keeps that count, so it is made here in the background,
 * once for all viewers, who get the last whole count or else the part that is done.
 */
export class FailureGroups {
  readonly #link: StoreLink;
  #whole: Count | undefined;
  #current: Count | undefined;
  #work: Promise<void> | undefined;
  #askedAt = 0;

  constructor(link: StoreLink) {
    this.#link = link;
  }

  async read(): Promise<FailuresView> {
    const now = performance.now();
    if (now - this.#askedAt > ABANDONED) this.#whole = this.#current = undefined;
    this.#askedAt = now;
    // The longer a count takes, the rarer it is: the store spends a tenth of its time on it at most.
    const { ended = -Infinity, effort = 0 } = this.#whole ?? {};
    if (now - ended > Math.max(1000, 10 * effort)) this.#current ??= new Count();
    if (this.#current) {
      this.#work ??= this.#count().finally(() => {
        this.#work = undefined;
      });
      const work = this.#work;
      if (await settlesWithin(PATIENCE, work)) await work;
    }
    return (this.#whole ?? this.#current ?? new Count()).view();
  }

  /** Jobs that match have left the failed list. */
  removed({ name, error, queue, ids }: JobFilter): void {
    const whole = this.#whole;
    const key = JSON.stringify([name, error]);
    const group = queue === undefined && ids === undefined ? whole?.groups.get(key) : undefined;
    if (whole && group) {
      whole.groups.delete(key);
      whole.counted -= group.count;
    } else this.#whole = undefined;
    this.#current = undefined;
  }

  async #count(): Promise<void> {
    while (this.#current && performance.now() - this.#askedAt < ATTENTION) {
      const count = this.#current;
      const request = { limit: STRIDE, cursor: count.cursor };
      const began = performance.now();
      const page = await this.#link.call((store) => store.inspection.list('failed', {}, request));
      if (count !== this.#current) continue;
      for (const job of page.jobs) count.add(job);
      count.cursor = page.cursor;
      count.effort += performance.now() - began;
      if (page.cursor === undefined) {
        count.ended = performance.now();
        [this.#whole, this.#current] = [count, undefined];
      } else await pause(2, undefined, { ref: false });
    }
  }
}
