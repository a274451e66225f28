import { setMaxListeners } from 'node:events';
import { deferred } from '../base/deferred.js';
import { BackshiftError } from '../base/errors.js';
import { sleep } from '../base/timer.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import { JobCancelledError } from '../jobs/errors.js';
import type { Capabilities, Claim, Pulse } from '../store/contract/index.js';
import { aftermath } from './aftermath.js';
import { ClaimLoop, type LoopOwner } from './claim-loop.js';
import { Courier, type Delivery } from './courier.js';
import type { Ending } from './ending.js';
import { Heartbeat, type HeartbeatOwner } from './heartbeat.js';
import type { Companion, WorkerHost } from './host.js';
import type { ChildPool } from './isolation/pool.js';
import type { WorkerSettings } from './options.js';
import type { Outage } from './outage.js';
import type { Pace } from './pace.js';
import type { QueuePicker } from './queue-picker.js';
import { type Fate, Run, type RunOwner } from './run.js';
import { Sweeper } from './sweeper.js';
import { LONGEST_BLOCK } from './vitals.js';

/** The parts of a worker that outlast a shift. */
export interface Crew {
  readonly host: WorkerHost;
  readonly settings: WorkerSettings;
  readonly picker: QueuePicker;
  readonly pace: Pace;
  readonly outage: Outage;
  readonly children: ChildPool;
  readonly companions: readonly Companion[];
  ordered(topic: string, text: string): void;
  quiet(): void;
}

/** Listeners that cannot keep up slow the worker down, rather than fill its memory. */
const MOST_AFTERMATHS = 1000;

/** A worker's time under one id and one lease. One that is swept while alive starts a new shift. */
export class Shift implements RunOwner, LoopOwner, HeartbeatOwner {
  readonly host: WorkerHost;
  readonly settings: WorkerSettings;
  readonly worker: WorkerInfo;
  readonly children: ChildPool;
  readonly uplink: Courier;
  readonly loop: ClaimLoop;
  readonly heartbeat: Heartbeat;
  readonly #crew: Crew;
  readonly #done = deferred();
  readonly #over = new AbortController();
  readonly #aftermaths = new Set<Promise<void>>();
  /** By job id: the aftermaths of failures whose retry may come to this worker at once. */
  readonly #retrying = new Map<string, Promise<void>>();
  readonly #orders = new Map<string, string>();
  #claiming = false;
  #windingDown = false;
  /** Claims that arrive from now on go straight back. */
  #handingBack = false;

  constructor(crew: Crew, id: string, { lanes, spares }: Capabilities) {
    const { host, settings, outage } = crew;
    this.#crew = crew;
    this.host = host;
    this.settings = settings;
    this.children = crew.children;
    setMaxListeners(0, this.#over.signal);
    this.worker = { id, queues: settings.queues };
    this.uplink = new Courier(host.link, id, lanes, outage, () => this.loop.loaded());
    this.loop = new ClaimLoop(this, this.uplink, crew.picker, settings.concurrency, spares);
    this.heartbeat = new Heartbeat(host, id, settings.lease, outage, this);
  }

  get isOver(): boolean {
    return this.#over.signal.aborted;
  }

  /** Resolves when the shift has wound down, or was evicted. */
  get done(): Promise<void> {
    return this.#done.promise;
  }

  /** The heartbeat has started. */
  begin(): void {
    const { host, worker, settings } = this;
    const sweeper = new Sweeper(host, worker, settings, this.heartbeat.vitals, this.#crew.outage);
    sweeper.start(this.#over.signal);
    this.#claiming = true;
    this.loop.wake();
  }

  /** Resolves once every run that is here now has ended. */
  async interruptAll(why: () => Error, fate: Fate, options?: { kill: boolean }): Promise<void> {
    if (fate === 'hand-back') this.#handingBack = true;
    const runs = this.loop.runs.all();
    await Promise.all(runs.map((run) => run.interrupt(why(), fate, options)));
  }

  /** Lets jobs run for `grace`, then hands them back. Of several graces, the first to pass counts. */
  windDown(grace: number): Promise<void> {
    this.#windingDown = true;
    this.#claiming = false;
    for (const run of [...this.loop.suspects]) void run.interrupt(stopping(), 'hand-back');
    void sleep(grace, this.#over.signal).then(() => this.interruptAll(stopping, 'hand-back'));
    this.#giveUpOnceEmpty();
    this.loop.nudge();
    return this.done;
  }

  /** Listeners and callbacks that are still at work. */
  listenersDone(): Promise<unknown> {
    return Promise.all(this.#aftermaths);
  }

  async end(): Promise<void> {
    this.#over.abort();
    this.#claiming = false;
    this.uplink.giveUp();
    await this.heartbeat.stop();
  }

  appetite(): number {
    const able = this.#claiming && this.#aftermaths.size < MOST_AFTERMATHS && this.heartbeat.isSafe;
    return able ? this.#crew.pace.appetite() : 0;
  }

  runFor(claim: Claim): Run {
    const run = new Run(this, claim);
    this.#crew.pace.took();
    // A reply that was long on its way may name jobs that others have taken over since.
    if (this.#handingBack || this.isOver || (claim.lock === 'held' && !this.heartbeat.isSafe)) {
      run.withheld = true;
    }
    if (this.#crew.pace.isBackingOff) run.withheld = true;
    if (claim.attempt > 1) run.previous = this.#retrying.get(claim.id);
    return run;
  }

  expectsAnEnd(): boolean {
    return this.children.expectsAnEnd;
  }

  started(run: Run): void {
    this.heartbeat.allowBlock(run.timeout, this.loop.runs.size > 1);
    for (const companion of this.#crew.companions) companion.started?.(run.claim);
  }

  ended(run: Run, ending: Ending): void {
    this.#crew.pace.finished(run.startedAt > 0, ending.rest);
    this.loop.ended(run);
    if (this.#windingDown) this.#giveUpOnceEmpty();
  }

  delivered({ runs, reply }: Delivery): void {
    const remarks = reply.remarks[0] && new Map(reply.remarks.map((one) => [one.token, one.kind]));
    for (const run of runs) {
      const remark = reply.evicted ? 'stale' : remarks?.get(run.claim.token);
      if (remark !== 'stale' && remark !== 'cancelled') {
        for (const companion of this.#crew.companions) {
          companion.ended?.(run.claim, run.ending as Ending, run.duration);
        }
      }
      const told = aftermath(this, run, remark);
      if (told) this.#track(run, told);
    }
    if (reply.evicted) this.#evicted();
  }

  quiet(): void {
    if (this.#windingDown) this.#done.resolve();
    else if (this.#claiming) this.#crew.quiet();
  }

  pulse({ evicted, cancelled, orders }: Pulse): void {
    if (evicted) this.#evicted();
    const tokens = new Set(cancelled);
    // The store ends a spare that was cancelled, as it gets it back.
    if (tokens.size > 0) this.loop.returnSpares();
    for (const run of this.loop.runs.all().filter(({ claim }) => tokens.has(claim.token))) {
      void run.interrupt(new JobCancelledError(run.claim.id), 'cancel');
    }
    for (const [topic, text] of Object.entries(orders)) {
      if (this.#orders.get(topic) === text) continue;
      this.#orders.set(topic, text);
      this.#crew.ordered(topic, text);
    }
    this.loop.nudge();
  }

  losingLease(): void {
    for (const run of this.loop.runs.all()) {
      if (run.claim.lock === 'held') void run.interrupt(leaseLost(), 'hand-back');
    }
  }

  mayBlockFor(): number {
    let longest = 0;
    for (const run of this.loop.runs.all()) {
      longest = Math.max(longest, run.timeout ?? LONGEST_BLOCK);
    }
    return longest || LONGEST_BLOCK;
  }

  #track({ claim, ending }: Run, told: Promise<void>): void {
    this.#aftermaths.add(told);
    if (ending?.outcome.kind === 'retry') this.#retrying.set(claim.id, told);
    void told.then(() => {
      this.#aftermaths.delete(told);
      if (this.#retrying.get(claim.id) === told) this.#retrying.delete(claim.id);
      if (this.#aftermaths.size === MOST_AFTERMATHS - 1) this.loop.nudge();
    });
  }

  #evicted(): void {
    if (this.isOver) return;
    void this.end();
    void this.interruptAll(leaseLost, 'hand-back');
    this.host.logger.warn(
      { worker: this.worker.id },
      'This worker lost its lease, so its jobs are back in their queues. It joins again.',
    );
    this.#done.resolve();
  }

  /** The last outcomes get one deadline to reach the store. After that, the lease looks after them. */
  #giveUpOnceEmpty(): void {
    if (this.loop.runs.size > 0) return;
    const { taken } = this.#crew.pace;
    void sleep(this.host.link.context.timeout, this.#over.signal).then(() => {
      if (this.#crew.pace.taken <= taken) this.#done.resolve();
    });
  }
}

function stopping(): BackshiftError {
  return new BackshiftError('WORKER_STOPPED', 'The worker is stopping. The job will run again.');
}

function leaseLost(): BackshiftError {
  return new BackshiftError(
    'LEASE_LOST',
    'The worker could not renew its lease, so another worker may run this job. Stop working on it.',
  );
}
