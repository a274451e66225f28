import { existsSync } from 'node:fs';
import { ConfigError } from '../base/errors.js';
import { createLogger, type Logger, loggerOf } from '../base/logger.js';
import { type Cache, cacheFor } from '../cache/cache.js';
import { createCodec, type Limits, readLimits } from '../codec/codec.js';
import { type Cipher, createCipher } from '../codec/encryption.js';
import { Emitter } from '../events/emitter.js';
import type { Middleware } from '../jobs/context.js';
import type { Instantiate } from '../jobs/definition.js';
import { Payloads } from '../jobs/payloads.js';
import { Producer } from '../jobs/producer.js';
import { Registry } from '../jobs/registry.js';
import { ResultWatcher } from '../jobs/result-watcher.js';
import { Timetable } from '../schedule/timetable.js';
import type { KeyValue, Store } from '../store/contract/index.js';
import { StoreLink } from '../store/link.js';
import { History } from '../worker/history.js';
import type { CompanionFactory, WorkerHost } from '../worker/host.js';
import type { WorkerOptions } from '../worker/options.js';
import { Tail } from '../worker/tail.js';
import { QueueWorker } from '../worker/worker.js';
import { Events, toMapper } from './events.js';
import { Inline } from './inline.js';
import { logProgress, logTrouble } from './logging.js';
import { type AppOptions, checkOptions, locate, type Place } from './options.js';
import { schedulerCompanion } from './scheduler.js';

/** Registered, so that a command line finds it on an app made by another copy of the package. */
export const RUNTIME = Symbol.for('backshift.runtime');

/** The parts behind an app, wired together. The other entry points reach it with `runtimeOf`. */
export class Runtime implements WorkerHost {
  readonly link: StoreLink;
  readonly limits: Limits;
  readonly payloads: Payloads;
  readonly registry: Registry;
  readonly results: ResultWatcher;
  readonly producer: Producer;
  readonly events: Events;
  readonly emitter = new Emitter();
  readonly middleware: Middleware[] = [];
  readonly timetable: Timetable = new Timetable(this);
  readonly history: History = new History(this);
  readonly companions: CompanionFactory[] = [
    () => this.history.companion(),
    (_worker, settings) => (settings.scheduler ? schedulerCompanion(this) : undefined),
  ];
  readonly instantiate: Instantiate | undefined;
  readonly logger = loggerOf((level, fields, message) => {
    try {
      this.#output[level](fields, message);
    } catch {
      // A logger that throws must not take a job or a worker with it.
    }
  });
  /** The store's key-value part, with deadlines. */
  readonly values: KeyValue = {
    get: (keys) => this.link.call((store) => store.values.get(keys)),
    set: (...entry) => this.link.call((store) => store.values.set(...entry)),
    delete: (keys) => this.link.call((store) => store.values.delete(keys)),
    swap: (...change) => this.link.call((store) => store.values.swap(...change)),
  };
  now: () => number = Date.now;
  readonly #options: AppOptions;
  readonly #cipher: Cipher | undefined;
  readonly #workers = new Set<QueueWorker>();
  #output: Logger;
  #overrides: Place = {};
  #cache: Cache | undefined;
  #inline: Inline | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: AppOptions) {
    checkOptions(options);
    this.#options = options;
    this.#output = options.logger ?? createLogger();
    const { store, context } = locate(options, this.logger);
    this.link = new StoreLink(store, context);
    this.limits = readLimits(options.limits);
    const { limits } = this;
    const codec = createCodec({ mappers: options.mappers?.map(toMapper), limits });
    this.#cipher = options.encryption === undefined ? undefined : createCipher(options.encryption);
    this.payloads = new Payloads(codec, this.#cipher);
    const { hasState } = this.link;
    const defaults = options.defaults ?? {};
    this.registry = new Registry({ codec, limits, defaults, hasState }, this.payloads);
    this.results = new ResultWatcher(this.link);
    this.producer = new Producer(this);
    this.events = new Events(this, this.producer);
    this.instantiate = options.instantiate;
    this.#heedInline(store);
    this.companions.push((worker) => new Tail(this.values, worker));
    logTrouble(this.events, this.logger);
    if (options.logger && options.logger.isLevelEnabled?.('info') !== false)
      logProgress(this.events, this.logger, false);
    // Made now if it has options, so that wrong ones are refused where they are written.
    if (options.cache !== undefined) void this.cache;
  }

  get cache(): Cache {
    const { namespace, timeout } = this.link.context;
    this.#cache ??= cacheFor(this.#options.cache ?? {}, {
      ...{ values: this.values, namespace, timeout, logger: this.logger },
      ...{ codec: this.payloads.codec, cipher: this.#cipher },
      report: (error) => this.emitter.report(error),
      now: () => this.now(),
    });
    return this.#cache;
  }

  /** The cache, if anything has used it. */
  get cacheInUse(): Cache | undefined {
    return this.#cache;
  }

  worker(options: WorkerOptions): QueueWorker {
    const worker = new QueueWorker(this, options);
    this.#workers.add(worker);
    void worker.stopped.then(() => this.#workers.delete(worker));
    return worker;
  }

  /** Logs progress too, as the command line does. A logger that the app was given still wins. */
  logTo(logger: Logger, verbose: boolean, progress = true): void {
    if (this.#options.logger) return;
    this.#output = logger;
    if (progress) logProgress(this.events, this.logger, verbose);
  }

  /** Sends every line here, whatever the app was given, as a child process does. */
  divertLogs(logger: Logger): void {
    this.#output = logger;
  }

  /** Overrides where the data is, for the command line's flags. Child processes follow. */
  relocate(overrides: Place): void {
    const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
    if (given.length === 0) return;
    this.#overrides = Object.fromEntries(given);
    const { store, context } = locate({ ...this.#options, ...this.#overrides }, this.logger);
    this.#heedInline(store);
    // A cache has the namespace in its keys.
    if (context.namespace !== this.link.context.namespace) this.#cache = undefined;
    if (this.link.redirect(store, context)) return;
    throw new ConfigError(
      'The module used its store while it loaded, so flags cannot move it to another. ' +
        'Leave `store` out of createApp, and set BACKSHIFT_URL instead.',
    );
  }

  childProgram(): { file: URL; setup: Place } {
    // In a CommonJS bundle there is no import.meta.url.
    const file = import.meta.url && new URL('./child-program.js', import.meta.url);
    if (file && existsSync(file)) return { file, setup: this.#overrides };
    throw new ConfigError(
      '`isolate` needs the files of the backshift package. ' +
        'If you bundle your app, mark the package as external.',
    );
  }

  close(): Promise<void> {
    this.#closing ??= Promise.resolve().then(() => this.#close());
    return this.emitter.isInListener ? Promise.resolve() : this.#closing;
  }

  #heedInline({ label }: Store): void {
    const inline = /^inline:/i.test(label) ? new Inline(this) : undefined;
    this.#inline = inline;
    this.producer.afterWrite = inline && ((tickets) => inline.run(tickets));
  }

  async #close(): Promise<void> {
    const stopped = Promise.all([...this.#workers].map((worker) => worker.stop()));
    // Side by side, so that a store which is down costs one deadline and not three.
    const enqueues = this.producer.idle();
    await Promise.all([stopped, enqueues, this.#inline?.close(enqueues)]);
    await this.#cache?.close().catch((error: unknown) => this.emitter.report(error));
    await this.producer.idle();
    this.results.close();
    await this.link.close(Math.min(this.link.context.timeout, 1000));
  }
}

export function runtimeOf(app: object): Runtime {
  const runtime = (app as { [RUNTIME]?: Runtime } | undefined)?.[RUNTIME];
  if (runtime) return runtime;
  throw new ConfigError('Expected an app. Pass what createApp() returned.');
}
