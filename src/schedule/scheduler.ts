/**
 * Fires an app's schedules. There is no leader: every scheduler wakes for each tick, and the store
 * lets one of them move the schedule's last tick forward and add the job, in one step.
 */
import { BackshiftError, messageOf } from '../base/errors.js';
import { sleep } from '../base/timer.js';
import type { ScheduleDeclaration, ScheduleRecord } from '../store/contract/index.js';
import { mayPass } from '../store/link.js';
import { RENEWAL } from './stored-spec.js';
import { type ScheduleHost, Ticker } from './ticker.js';
import type { Plan, Timetable } from './timetable.js';

/** Hears of a store that fails, and says how long to wait after so many failures in a row. */
interface Outage {
  failed(error: unknown, failures: number): number;
}

const REMINDER = 60_000;

export class Scheduler {
  readonly #host: ScheduleHost;
  readonly #timetable: Timetable;
  readonly #tickers = new Map<Plan, Ticker>();
  readonly #complainedAt = new Map<Ticker, number>();
  #renewedAt = -Infinity;
  #nap = new AbortController();
  #life: Promise<void> | undefined;
  #stopped = false;

  constructor(host: ScheduleHost, timetable: Timetable) {
    this.#host = host;
    this.#timetable = timetable;
  }

  /** Keeps firing until `stop`. Resolves once missed ticks were seen to, or the store has failed. */
  start(outage: Outage): Promise<void> {
    return new Promise((caughtUp) => {
      this.#life = this.#live(outage, caughtUp);
    });
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#nap.abort();
    await this.#life;
  }

  /** Fires what is due, and gives the time until the next tick. */
  async step(): Promise<number> {
    const plans = this.#timetable.all();
    if (plans.length === 0) return Infinity;
    const [now, listed] = await this.#host.link.call((store) =>
      Promise.all([store.now(), store.schedules.list()]),
    );
    const records = new Map(listed.map((record) => [record.name, record]));
    const arrivals = plans.filter((plan) => !this.#tickers.has(plan));
    for (const plan of arrivals) this.#tickers.set(plan, new Ticker(this.#host, plan, now));
    if (arrivals.length > 0 || Math.abs(now - this.#renewedAt) >= RENEWAL) {
      await this.#declare(records, now);
    }
    let nextIn = Infinity;
    await this.#eachTicker(async (ticker) => {
      const record = records.get(ticker.plan.name);
      // The winner may have had an earlier tick in hand, so the loser looks again.
      if (record && !(await ticker.fire(record, now))) nextIn = 0;
    });
    for (const ticker of this.#tickers.values()) {
      nextIn = Math.min(nextIn, ticker.nextTick(now) - now);
    }
    return nextIn;
  }

  async #live(outage: Outage, caughtUp: () => void): Promise<void> {
    const unwatch = this.#timetable.watch(() => this.#nap.abort());
    for (let failures = 0; !this.#stopped; ) {
      this.#nap = new AbortController();
      const began = performance.now();
      let wait: number;
      try {
        wait = Math.min(await this.step(), RENEWAL) - (performance.now() - began);
        failures = 0;
      } catch (error) {
        wait = outage.failed(error, failures++);
      }
      caughtUp();
      await sleep(Math.ceil(wait), this.#nap.signal);
    }
    unwatch();
  }

  async #declare(records: Map<string, ScheduleRecord>, now: number): Promise<void> {
    this.#renewedAt = -Infinity;
    const tickers: Ticker[] = [];
    const declarations: ScheduleDeclaration[] = [];
    await this.#eachTicker(async (ticker) => {
      declarations.push(await ticker.declaration(records.get(ticker.plan.name), now));
      tickers.push(ticker);
    });
    const declared = await this.#host.link.call((store) => store.schedules.declare(declarations));
    for (const [index, record] of declared.entries()) {
      records.set(record.name, record);
      tickers[index]?.declared(record);
    }
    this.#renewedAt = now;
  }

  /** One schedule's trouble is reported, and holds up no other. Its ticks stay due. */
  async #eachTicker(action: (ticker: Ticker) => Promise<void>): Promise<void> {
    for (const ticker of this.#tickers.values()) {
      if (this.#stopped) return;
      try {
        await action(ticker);
      } catch (error) {
        if (this.#host.link.closed || mayPass(error)) throw error;
        this.#complain(ticker, error);
      }
    }
  }

  #complain(ticker: Ticker, cause: unknown): void {
    const now = performance.now();
    if (now - (this.#complainedAt.get(ticker) ?? -Infinity) < REMINDER) return;
    this.#complainedAt.set(ticker, now);
    const message = `Schedule ${ticker.plan.name} could not enqueue its job: ${messageOf(cause)}`;
    this.#host.emitter.report(new BackshiftError('SCHEDULE_FAILED', message, { cause }));
  }
}
