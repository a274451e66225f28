import type { StandardSchemaV1 } from '@standard-schema/spec';
import { invalid } from '../base/options.js';
import type { Cache } from '../cache/cache.js';
import type { Middleware } from '../jobs/context.js';
import type { JobClass, JobDefinition } from '../jobs/definition.js';
import type { EnqueueOptions } from '../jobs/enqueue-options.js';
import { DefinedJob, type Job } from '../jobs/job.js';
import { toName } from '../jobs/names.js';
import { StoredTicket } from '../jobs/stored-ticket.js';
import type { Ticket } from '../jobs/ticket.js';
import type { Schedule, ScheduleSpec } from '../schedule/timetable.js';
import type { WorkerOptions } from '../worker/options.js';
import type { Worker } from '../worker/worker.js';
import { DelayedJobs, FailedJobs, Queue } from './collections.js';
import type { Events } from './events.js';
import type { AppOptions } from './options.js';
import { readStats, readWorkers, type Stats, type WorkerStatus } from './overview.js';
import { RUNTIME, Runtime } from './runtime.js';

type InputOf<Schema extends StandardSchemaV1> = StandardSchemaV1.InferInput<Schema>;
type OutputOf<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;

/** Makes an app. It connects on first use. */
export function createApp(options: AppOptions = {}): App {
  return new App(new Runtime(options));
}

export class App {
  readonly failed: FailedJobs;
  readonly delayed: DelayedJobs;
  readonly events: Events;
  readonly #runtime: Runtime;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.failed = new FailedJobs(runtime);
    this.delayed = new DelayedJobs(runtime);
    this.events = runtime.events;
    Object.defineProperty(this, RUNTIME, { value: runtime });
  }

  get cache(): Cache {
    return this.#runtime.cache;
  }

  /** Defines a job whose arguments a schema checks. */
  job<Schema extends StandardSchemaV1, Result = unknown>(
    name: string,
    definition:
      | (JobDefinition<OutputOf<Schema>, Result, InputOf<Schema>> & { args: Schema })
      | (JobClass<OutputOf<Schema>, Result> & { options: { args: Schema } }),
  ): Job<InputOf<Schema>, Result>;
  /** Defines a job. Put `perform` first, and its arguments' type reaches the other callbacks. */
  job<Args = unknown, Result = unknown>(
    name: string,
    definition?: JobDefinition<Args, Result> | JobClass<Args, Result>,
  ): Job<Args, Result>;
  job(name: string, definition: JobDefinition | JobClass = {}): Job {
    const runtime = this.#runtime;
    return new DefinedJob(runtime.registry.define(name, definition), runtime, runtime.producer);
  }

  /** Enqueues by name, with the job's definition if this app has it. */
  async enqueue<Result = unknown>(
    name: string,
    args?: unknown,
    options?: EnqueueOptions,
  ): Promise<Ticket<Result>> {
    const { producer, registry } = this.#runtime;
    const [ticket] = await producer.enqueue<Result>(registry.resolve(name), [args], options);
    return ticket as Ticket<Result>;
  }

  /** The ticket of an earlier job, from any process. */
  ticket<Result = unknown>(id: string): Ticket<Result> {
    return new StoredTicket(this.#runtime, toName(id, "A job's id", this.#runtime.limits));
  }

  /** Declares a recurring job. Any worker of this app fires it, once a tick however many run. */
  schedule<Args>(name: string, spec: ScheduleSpec<Args>): Schedule {
    return this.#runtime.timetable.define(name, spec as ScheduleSpec);
  }

  worker(options: WorkerOptions = {}): Worker {
    return this.#runtime.worker(options);
  }

  queue(name: string): Queue {
    return new Queue(this.#runtime, toName(name, "A queue's name", this.#runtime.limits));
  }

  stats(): Promise<Stats> {
    return readStats(this.#runtime);
  }

  /** The live workers, and what they run. */
  workers(): Promise<WorkerStatus[]> {
    return readWorkers(this.#runtime);
  }

  /** Wraps every run. The first to be added is outermost. */
  use(middleware: Middleware): this {
    if (typeof middleware !== 'function') throw invalid('Middleware', 'a function', middleware);
    this.#runtime.middleware.push(middleware);
    return this;
  }

  /** Stops this app's workers, finishes pending writes, and lets the process exit. */
  close(): Promise<void> {
    return this.#runtime.close();
  }
}
