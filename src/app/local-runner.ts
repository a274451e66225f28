/**
 * Runs the jobs of a memory store on demand, for `inline:` and the test kit. A run is a worker's, but
 * there is no lease, no polling and no limit on jobs at once, so a job may wait for one it enqueued.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { deferred } from '../base/deferred.js';
import { FOREVER } from '../base/duration.js';
import { BackshiftError } from '../base/errors.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import { JobCancelledError } from '../jobs/errors.js';
import type {
  Claim,
  Connection,
  Exchange,
  Notice,
  Remark,
  Update,
} from '../store/contract/index.js';
import { aftermath } from '../worker/aftermath.js';
import type { Ending } from '../worker/ending.js';
import type { WorkerHost } from '../worker/host.js';
import { toSettings } from '../worker/options.js';
import { Run, type RunOwner } from '../worker/run.js';

export interface RunnerOwner {
  /** False leaves the job in its queue. */
  wants?(claim: Claim): boolean;
  /** A queue has a job, or a delayed one was added. */
  stirred?(): void;
  /** The store has the run's ending. */
  settled?(run: Run, remark: Remark['kind'] | undefined): void;
}

const ALL = Number.MAX_SAFE_INTEGER;

export class LocalRunner implements RunOwner {
  readonly host: WorkerHost;
  /** No other worker will ever come for a job that has no handler here. */
  readonly settings = toSettings({ unknownJobs: 0 });
  readonly worker: WorkerInfo = { id: `local:${process.pid}`, queues: ['*'] };
  readonly uplink = {
    update: (update: Update): Promise<void> => {
      this.#updates.push(update);
      return this.nudge();
    },
  };
  /** As of the last round: how long until a job falls due. */
  nextIn = Infinity;
  /** Rounds that started a job. */
  generations = 0;
  readonly #owner: RunnerOwner;
  readonly #inside = new AsyncLocalStorage<true>();
  /** From the claim until the last listener has heard of the ending. */
  readonly #active = new Set<Run>();
  readonly #updates: Update[] = [];
  readonly #ended: Run[] = [];
  #change = deferred();
  #last: Promise<unknown> = Promise.resolve();
  #queued: Promise<void> | undefined;
  #unlisten: (() => void) | undefined;
  #turn = 0;
  #stopped = false;

  constructor(host: WorkerHost, owner: RunnerOwner) {
    this.host = host;
    this.#owner = owner;
  }

  /** Whether the caller is a job of this runner, or a listener to one. */
  get isInside(): boolean {
    return this.#inside.getStore() === true;
  }

  get activeIds(): string[] {
    return [...this.#active].map((run) => run.claim.id);
  }

  /** Resolves when the next run is over. */
  get change(): Promise<void> {
    return this.#change.promise;
  }

  /** Settles the runs that have ended, and starts every job that is due. Rounds never overlap. */
  round(): Promise<void> {
    if (this.#queued) return this.#queued;
    const round = this.#last.then(() => {
      this.#queued = undefined;
      return this.host.link.callInSteps((store) => this.#exchange(store));
    });
    this.#queued = round;
    // A turn of the event loop between rounds, or endless retries would starve all else.
    this.#last = Promise.allSettled([round]).then(() => nextTurn());
    return round;
  }

  /** A round that nobody answers for. */
  nudge(): Promise<void> {
    return this.round().catch((error: unknown) => {
      if (!this.#stopped) this.host.emitter.report(error);
    });
  }

  /** Moves due jobs to their queues, and starts none. */
  promote(): Promise<void> {
    return this.host.link.callInSteps((store) => this.#promote(store));
  }

  /** Starts no more jobs, and aborts those that run. */
  stop(): void {
    this.#stopped = true;
    this.#unlisten?.();
    const why = new BackshiftError('WORKER_STOPPED', 'The app is closing.');
    for (const run of this.#active) void run.interrupt(why, 'hand-back');
    this.#active.clear();
    this.#change.resolve();
  }

  started(): void {}

  ended(run: Run): void {
    this.#ended.push(run);
    void this.nudge();
  }

  async #exchange(store: Connection): Promise<void> {
    if (this.#stopped) return;
    if (!this.#unlisten) await this.#join(store);
    const runs = this.#ended.splice(0);
    const outcomes = runs.map((run) => (run.ending as Ending).outcome);
    const { remarks } = await this.#send(store, { updates: this.#updates.splice(0), outcomes });
    const kinds = new Map(remarks.map(({ token, kind }) => [token, kind]));
    await this.#promote(store);
    const claims = await this.#claim(store);
    for (const run of runs) void this.#conclude(run, kinds.get(run.claim.token));
    if (claims.length > 0) this.generations++;
    for (const claim of claims) {
      const run = new Run(this, claim);
      this.#active.add(run);
      void this.#inside.run(true, () => run.start());
    }
  }

  async #join(store: Connection): Promise<void> {
    const profile = { host: 'local', pid: process.pid, queues: ['*'], concurrency: ALL };
    await store.workers.join({ ...profile, id: this.worker.id, lease: FOREVER });
    this.#unlisten = store.listen('work', (notice: Notice) => {
      if (notice.kind === 'call') void this.#heedCancellations(store).catch(() => {});
      else if (notice.kind !== 'changed') this.#owner.stirred?.();
    });
  }

  async #promote(store: Connection): Promise<void> {
    const { emitter, registry } = this.host;
    const report = emitter.has('delayedEnqueue');
    const { jobs, nextIn } = await store.jobs.promote({ limit: ALL, report });
    this.nextIn = nextIn ?? Infinity;
    for (const record of jobs) {
      const runAt = record.runAt === undefined ? undefined : new Date(record.runAt);
      // Not waited for, as a listener that enqueues needs the next round.
      void emitter.emit('delayedEnqueue', { job: registry.describe(record), runAt });
    }
  }

  async #claim(store: Connection): Promise<Claim[]> {
    const queues = (await store.jobs.queues()).sort();
    const wanted: Claim[] = [];
    const others: Claim[] = [];
    for (let more: boolean | undefined = true; more; ) {
      const reply = await this.#send(store, { queues, max: ALL });
      for (const claim of reply.claims) {
        (this.#owner.wants?.(claim) === false ? others : wanted).push(claim);
      }
      more = reply.more;
    }
    const outcomes = others.map(({ token }) => ({ kind: 'release' as const, token }));
    if (outcomes.length > 0) await this.#send(store, { outcomes });
    return wanted;
  }

  #send(store: Connection, parts: Partial<Exchange>) {
    const nothing = { updates: [], outcomes: [], queues: [], max: 0 };
    const turn = ++this.#turn;
    return store.jobs.exchange({ ...nothing, ...parts, worker: this.worker.id, lane: 0, turn });
  }

  async #conclude(run: Run, remark: Remark['kind'] | undefined): Promise<void> {
    if (run.ending?.outcome.kind !== 'gate') this.#owner.settled?.(run, remark);
    await this.#inside.run(true, () => aftermath(this, run, remark));
    this.#active.delete(run);
    this.#change.resolve();
    this.#change = deferred();
  }

  async #heedCancellations(store: Connection): Promise<void> {
    const { cancelled } = await store.workers.beat(this.worker.id, 'running');
    for (const run of this.#active) {
      const { id, token } = run.claim;
      if (cancelled.includes(token)) void run.interrupt(new JobCancelledError(id), 'cancel');
    }
  }
}
