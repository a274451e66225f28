/**
 * A worker's life: join the store under a lease, claim and run jobs, and on `stop` let the running
 * ones finish within the grace, hand back the rest, and leave. If the others take it for dead, it
 * drops its jobs, which they now have, and joins again.
 */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { deferred } from '../base/deferred.js';
import { type Duration, toMillis } from '../base/duration.js';
import { BackshiftError, ConfigError } from '../base/errors.js';
import { checkKeys } from '../base/options.js';
import { settlesWithin, sleep } from '../base/timer.js';
import type { StopReason, WorkerInfo } from '../events/life-cycle.js';
import type { Claim, WorkerState } from '../store/contract/index.js';
import { mayPass } from '../store/link.js';
import type { Companion, WorkerHost } from './host.js';
import { ChildPool } from './isolation/pool.js';
import { Lookout } from './lookout.js';
import { toSettings, type WorkerOptions, type WorkerSettings } from './options.js';
import { readOrder } from './orders.js';
import { Outage } from './outage.js';
import { Pace } from './pace.js';
import { QueuePicker } from './queue-picker.js';
import { type Crew, Shift } from './shift.js';
import { obeySignals } from './signals.js';
import { monotonic } from './vitals.js';

export interface Worker {
  /** Changes if the worker loses its lease and joins again. */
  readonly id: string;
  /** Resolves when the worker has stopped. It waits for a store that is down. */
  run(): Promise<void>;
  /** Takes no new job, and after `grace` aborts those that still run and hands them back. */
  stop(options?: { grace?: Duration }): Promise<void>;
  pause(): void;
  resume(): void;
  /** Fails the attempts that are running, and goes on. */
  killJobs(): void;
}

export class QueueWorker implements Worker, Crew {
  readonly host: WorkerHost;
  readonly settings: WorkerSettings;
  readonly picker: QueuePicker;
  readonly pace: Pace;
  readonly outage: Outage;
  readonly children: ChildPool;
  readonly info: WorkerInfo;
  companions: Companion[] = [];
  /** Set under a supervisor, which replaces a process that dies. */
  dieWhenWedged = false;
  readonly #lookout: Lookout;
  readonly #stopped = deferred();
  readonly #stopping = new AbortController();
  #reason: StopReason = 'stop';
  #life: Promise<void> | undefined;
  #shift: Shift | undefined;
  #lookingForWork = false;

  constructor(host: WorkerHost, options: WorkerOptions) {
    this.host = host;
    this.settings = toSettings(options);
    this.picker = new QueuePicker(this.settings);
    requireNamedQueues(host, options, this.picker);
    this.info = { id: newWorkerId(), queues: this.settings.queues };
    this.outage = new Outage(host);
    this.children = new ChildPool(host, this.settings);
    this.pace = new Pace(this.settings, {
      wake: () => this.wake(),
      spent: (reason) => this.#stopFor(reason, Infinity),
    });
    this.#lookout = new Lookout(this);
  }

  get id(): string {
    return this.info.id;
  }

  /** Resolves when `run` has ended, however it did. */
  get stopped(): Promise<void> {
    return this.#stopped.promise;
  }

  /** What it is doing now, for a process title. */
  get activity(): { state: WorkerState; jobs: Claim[] } {
    const runs = this.#shift?.loop.runs.all() ?? [];
    return { state: this.#state, jobs: runs.map(({ claim }) => claim) };
  }

  run(): Promise<void> {
    this.#life ??= this.#live().finally(this.#stopped.resolve);
    return this.#life;
  }

  async stop(options: { grace?: Duration } = {}): Promise<void> {
    checkKeys(options, ['grace'], 'the options of stop');
    this.#stopFor('stop', toMillis(options.grace ?? this.settings.grace, 'grace'));
    if (this.#life && !this.host.emitter.isInListener) await this.stopped;
  }

  pause(): void {
    this.pace.paused = true;
    this.#showState();
  }

  resume(): void {
    this.pace.paused = false;
    this.#showState();
    this.wake();
  }

  killJobs(): void {
    const why = (): Error => new BackshiftError('KILLED', 'An operator killed the running job.');
    void this.#shift?.interruptAll(why, 'fail', { kill: true });
  }

  wake(): void {
    this.#shift?.loop.wake();
  }

  called(): void {
    void this.#shift?.heartbeat.beat();
  }

  ordered(topic: string, text: string): void {
    for (const companion of this.companions) companion.ordered?.(topic, text);
    const { action, force } = readOrder(topic, text) ?? {};
    if (action === 'pause' || action === 'resume') this[action]();
    else if (action) this.#stopFor(action, force ? 0 : this.settings.grace);
  }

  quiet(): void {
    if (this.settings.untilEmpty) void this.#stopIfEmpty();
  }

  async #live(): Promise<void> {
    const { emitter } = this.host;
    const { signal } = this.#stopping;
    if (signal.aborted) return;
    this.children.requireModule((queue) => this.picker.serves(queue));
    const ignoreSignals = this.settings.signals ? obeySignals(this) : undefined;
    let started = false;
    try {
      this.pace.start();
      while (!signal.aborted) {
        const shift = await this.#join();
        if (!shift) break;
        if (!started) await this.#open();
        started = true;
        if (!signal.aborted) shift.begin();
        await (signal.aborted ? shift.windDown(0) : shift.done);
        if (!signal.aborted) this.info.id = newWorkerId();
      }
    } finally {
      await this.#close();
      const farewell = { worker: this.info, reason: this.#reason };
      if (started) await settlesWithin(this.settings.lease, emitter.emit('workerStop', farewell));
      ignoreSignals?.();
    }
  }

  /** Gives nothing if the worker is stopped first. */
  async #join(): Promise<Shift | undefined> {
    const { queues, concurrency, lease } = this.settings;
    const { signal } = this.#stopping;
    const profile = { id: this.id, host: hostname(), pid: process.pid, queues, concurrency, lease };
    for (let failures = 0; !signal.aborted; failures++) {
      const joinedAt = monotonic();
      try {
        const capabilities = await this.host.link.call(async (store) => {
          await store.workers.join(profile);
          return store.capabilities;
        });
        const rejoined = failures > 0 || this.#shift !== undefined;
        const shift = new Shift(this, profile.id, capabilities);
        this.#shift = shift;
        if (rejoined) shift.heartbeat.vitals.lostTouch();
        await shift.heartbeat.start(joinedAt, this.dieWhenWedged);
        if (this.pace.paused) this.#showState();
        return shift;
      } catch (error) {
        // At the start a wrong password is worth failing for. Later on, a worker waits anything out.
        if (!mayPass(error) && (!this.#shift || this.host.link.closed)) throw error;
        await sleep(this.outage.failed(error, failures), signal);
      }
    }
    return undefined;
  }

  async #open(): Promise<void> {
    const told = this.host.emitter.emit('workerStart', { worker: this.info });
    const { signal } = this.#stopping;
    await Promise.race([told, signal.aborted || once(signal, 'abort')]);
    this.companions = this.host.companions.flatMap((make) => make(this.info, this.settings) ?? []);
    await Promise.all([this.#lookout.start(), ...this.companions.map(({ ready }) => ready)]);
  }

  async #close(): Promise<void> {
    const shift = this.#shift;
    const { link } = this.host;
    this.#stopping.abort();
    this.pace.stop();
    this.#lookout.stop();
    const owesOutcomes = shift && !shift.uplink.isIdle;
    const farewells = [
      shift?.end(),
      this.children.close(),
      // If this fails, the lease runs out and does the same.
      shift && link.call((store) => store.workers.leave(shift.worker.id)),
      ...this.companions.map(async (companion) => companion.stop?.()),
    ];
    // A store that has just let one deadline pass does not get another.
    await settlesWithin(owesOutcomes ? 500 : link.context.timeout, Promise.allSettled(farewells));
    if (shift) await settlesWithin(this.settings.lease, shift.listenersDone());
  }

  #stopFor(reason: StopReason, grace: number): void {
    if (!this.#stopping.signal.aborted) {
      this.#reason = reason;
      this.#stopping.abort();
      this.pace.stop();
      this.#showState();
    }
    void this.#shift?.windDown(grace);
  }

  get #state(): WorkerState {
    if (this.#stopping.signal.aborted) return 'stopping';
    return this.pace.paused ? 'paused' : 'running';
  }

  #showState(): void {
    this.#shift?.heartbeat.setState(this.#state);
  }

  async #stopIfEmpty(): Promise<void> {
    if (this.#lookingForWork || this.pace.appetite() === 0) return;
    this.#lookingForWork = true;
    const { taken } = this.pace;
    try {
      const busy = await this.#lookout.seesWork();
      if (!busy && this.pace.taken === taken) this.#stopFor('empty', Infinity);
      else await sleep(50, this.#stopping.signal);
    } catch (error) {
      await sleep(this.outage.failed(error, 5), this.#stopping.signal);
    }
    this.#lookingForWork = false;
    this.#shift?.loop.nudge();
  }
}

function newWorkerId(): string {
  return `${hostname()}:${process.pid}:${randomBytes(4).toString('hex')}`;
}

function requireNamedQueues({ link }: WorkerHost, options: WorkerOptions, picker: QueuePicker) {
  if (link.context.resque && options.queues === undefined) {
    throw new ConfigError(
      "Beside Resque a worker must name its `queues`, so that it takes no other language's jobs.",
    );
  }
  if (!link.hasState && picker.hasGlobs) {
    throw new ConfigError(
      'A broker cannot list its queues. Name each in `queues`, or give createApp a `state` store.',
    );
  }
}
