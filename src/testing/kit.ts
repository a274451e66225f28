import { setImmediate as nextTurn } from 'node:timers/promises';
import type { App } from '../app/app.js';
import { LocalRunner } from '../app/local-runner.js';
import { type Runtime, runtimeOf } from '../app/runtime.js';
import { type Duration, type Moment, toEpoch, toMillis } from '../base/duration.js';
import { BackshiftError, ConfigError } from '../base/errors.js';
import { checkKeys, invalid } from '../base/options.js';
import { Scheduler } from '../schedule/scheduler.js';
import {
  assertEnqueued,
  type EnqueuedJob,
  type Expected,
  type JobOrName,
  listEnqueued,
} from './enqueued.js';
import { type JobRun, toJobRun } from './job-run.js';
import { TestStore } from './test-store.js';

export interface TestKitOptions {
  /** Where the clock starts: the real time, unless given. */
  now?: Moment;
}

/** An app on an empty store and a clock that stands still. Nothing runs until the test says so. */
export interface TestKit {
  readonly now: Date;
  /** Runs every job that is due, and those that they enqueue, and gives the runs as they ended. */
  runDue(): Promise<JobRun[]>;
  /** Lets time pass, for so long or until then, and runs each job, retry and tick at its moment. */
  runFor(span: Duration | Date): Promise<JobRun[]>;
  /** Moves the clock in one leap and runs nothing. Schedules enqueue what `missed` tells them to. */
  advance(span: Duration | Date): Promise<void>;
  /** What was enqueued so far, in order, whether or not it has run. Duplicates are left out. */
  enqueued<Args = unknown>(job?: JobOrName<Args>): EnqueuedJob<Args>[];
  assertEnqueued<Args>(job: JobOrName<Args>, expected?: Expected<NoInfer<Args>>): void;
  assertNotEnqueued<Args>(
    job: JobOrName<Args>,
    expected?: Omit<Expected<NoInfer<Args>>, 'times'>,
  ): void;
}

/** Far more than honest work takes, and few enough to fail before the test's own timeout. */
const MOST_GENERATIONS = 5000;

/** Takes the app off its real store. Call it again, before each test, for a fresh start. */
export function testKit(app: App, options: TestKitOptions = {}): TestKit {
  checkKeys(options, ['now'], 'the options of testKit');
  const time = options.now === undefined ? Date.now() : toEpoch(options.now, 'now');
  const runtime = runtimeOf(app);
  const { link } = runtime;
  if (link.closed) throw new ConfigError('The app is closed. Close it after the last test only.');
  const store = link.store instanceof TestStore ? link.store : new TestStore();
  if (store !== link.store && !link.redirect(store, { state: undefined, resque: undefined })) {
    throw new ConfigError(
      `The app has already used ${link.store.label}. Call testKit before anything is enqueued.`,
    );
  }
  store.reset(time);
  runtime.now = () => store.time;
  return new Kit(runtime, store);
}

class Kit implements TestKit {
  readonly #runtime: Runtime;
  readonly #store: TestStore;
  readonly #scheduler: Scheduler;
  readonly #runner: LocalRunner;
  /** Present while jobs may run. */
  #runs: JobRun[] | undefined;
  #retired = false;

  constructor(runtime: Runtime, store: TestStore) {
    this.#runtime = runtime;
    this.#store = store;
    this.#scheduler = new Scheduler(runtime, runtime.timetable);
    this.#runner = new LocalRunner(runtime, {
      wants: ({ name }) => runtime.registry.get(name)?.handler !== undefined,
      settled: (run, remark) => this.#runs?.push(toJobRun(run, remark, runtime)),
    });
    // A job may be waiting for the result of one that it has just enqueued.
    runtime.producer.afterWrite = async () => void (this.#runs && this.#runner.nudge());
    store.retire = () => {
      this.#retired = true;
      this.#runner.stop();
    };
  }

  get now(): Date {
    return new Date(this.#store.time);
  }

  runDue(): Promise<JobRun[]> {
    return this.runFor(0);
  }

  async runFor(span: Duration | Date): Promise<JobRun[]> {
    const store = this.#store;
    const end = this.#endOf(span);
    const runs: JobRun[] = [];
    this.#runs = runs;
    try {
      for (;;) {
        const nextTickIn = await this.#scheduler.step();
        await this.#drain();
        if (store.time >= end || this.#retired) return runs;
        store.time = Math.min(end, store.time + Math.min(nextTickIn, this.#runner.nextIn));
      }
    } finally {
      this.#runs = undefined;
    }
  }

  async advance(span: Duration | Date): Promise<void> {
    const end = this.#endOf(span);
    await this.#runtime.producer.idle();
    // A schedule counts from when it is first declared, which must be before the leap.
    await this.#scheduler.step();
    this.#store.time = end;
    await this.#scheduler.step();
    await this.#runner.promote();
  }

  enqueued<Args>(job?: JobOrName<Args>): EnqueuedJob<Args>[] {
    return listEnqueued(this.#runtime, this.#store, job as JobOrName) as EnqueuedJob<Args>[];
  }

  assertEnqueued<Args>(job: JobOrName<Args>, expected: Expected<Args> = {}): void {
    assertEnqueued(this.#runtime, this.#store, job as JobOrName, expected);
  }

  assertNotEnqueued<Args>(job: JobOrName<Args>, expected: Expected<Args> = {}): void {
    this.assertEnqueued(job, { ...expected, times: 0 });
  }

  async #drain(): Promise<void> {
    const runner = this.#runner;
    const limit = runner.generations + MOST_GENERATIONS;
    while (!this.#retired) {
      if (runner.generations > limit) throw this.#endless();
      // An enqueue that nobody waited for counts too.
      await nextTurn();
      await this.#runtime.producer.idle();
      await runner.round();
      if (runner.activeIds.length === 0) return;
      await runner.change;
    }
  }

  #endless(): BackshiftError {
    const name = this.#runs?.at(-1)?.name;
    this.#store.retire?.();
    const message = `Job ${name} keeps coming back with no delay, so there is no end to what is due.`;
    return new BackshiftError('ENDLESS_JOBS', `${message} Give it a delay or a limit.`);
  }

  #endOf(span: Duration | Date): number {
    if (this.#retired) {
      throw new ConfigError('This kit has ended. Use the one that testKit gave last.');
    }
    if (this.#runs) throw new ConfigError('The kit is still running jobs. Await that call first.');
    const { time } = this.#store;
    if (!(span instanceof Date)) return time + toMillis(span, 'The time to pass');
    const end = toEpoch(span, 'The time to reach');
    if (end >= time) return end;
    throw invalid('The time to reach', `${this.now.toISOString()} or later`, span.toISOString());
  }
}
