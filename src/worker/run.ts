import { formatDuration } from '../base/duration.js';
import { TimeoutError } from '../base/errors.js';
import { toError } from '../base/thrown.js';
import { after, settlesWithin } from '../base/timer.js';
import type { WorkerInfo } from '../events/life-cycle.js';
import { LockedError } from '../jobs/errors.js';
import type { JobType } from '../jobs/job-type.js';
import { validate } from '../jobs/schema.js';
import type { Claim } from '../store/contract/index.js';
import { cancellation, type Ending, failure, handBack } from './ending.js';
import type { WorkerHost } from './host.js';
import type { Child } from './isolation/child.js';
import type { ChildPool } from './isolation/pool.js';
import { judgeFailure } from './judge-failure.js';
import type { WorkerSettings } from './options.js';
import { type Attempt, concludeReturn, concludeThrow, perform } from './perform.js';
import { infoOf, RunningJob, type Uplink } from './running-job.js';
import { gate, screen } from './screening.js';

/** What a run needs of its worker. */
export interface RunOwner {
  readonly host: WorkerHost;
  readonly settings: WorkerSettings;
  readonly worker: WorkerInfo;
  readonly uplink: Uplink;
  /** Without them, an isolated job runs in this process. */
  readonly children?: ChildPool;
  started(run: Run): void;
  ended(run: Run, ending: Ending): void;
}

/** What an interruption makes of the job. */
export type Fate = 'fail' | 'cancel' | 'hand-back';

/**
 * One claim, from its arrival to its ending: screen it, read its arguments, perform it here or in a
 * child, and conclude. The handler and an interruption race, and whichever is first decides.
 */
export class Run {
  readonly claim: Claim;
  readonly type: JobType | undefined;
  /** Absent if the claim ended before its arguments were read. */
  attempt: Attempt | undefined;
  ending: Ending | undefined;
  /** The claim goes back without running. */
  withheld = false;
  /** Listeners that are still hearing of the attempt before, and must hear of that one first. */
  previous: Promise<void> | undefined;
  /** For `Slots`. */
  slot = 0;
  serial = 0;
  /** When its claim reached the worker. */
  arrivedAt = 0;
  startedAt = 0;
  duration = 0;
  readonly #owner: RunOwner;
  #decided = false;
  #work: Promise<unknown> | undefined;
  #child: Child | undefined;
  #cancelTimeout: (() => void) | undefined;

  constructor(owner: RunOwner, claim: Claim) {
    this.#owner = owner;
    this.claim = claim;
    this.type = owner.host.registry.get(claim.name);
  }

  get timeout(): number | undefined {
    return this.type?.timeout ?? this.#owner.settings.timeout;
  }

  async start(): Promise<void> {
    const { host, settings, worker, uplink } = this.#owner;
    const { claim } = this;
    const type = this.type as JobType;
    let attempt: Attempt;
    try {
      const refused = this.withheld ? handBack(claim) : screen(claim, this.type, settings);
      if (refused) return this.#decide(refused);
      if (this.previous) await settlesWithin(settings.lease, this.previous);
      let args = host.payloads.decodeArgs(claim.args, type.positional);
      if (type.schema) args = validate(type.schema, type.name, args);
      if (args instanceof Promise) args = await args;
      const gated = gate(claim, type, args);
      if (gated) return this.#decide(gated);
      if (this.#decided) return;
      const job = new RunningJob(host, type, claim, args, uplink);
      attempt = this.attempt = { host, worker, type, claim, job, vetoed: false };
    } catch (error) {
      // The same arguments would fail again, so the retry rules are not asked.
      return this.#decide(failure(claim, toError(error)));
    }
    if (claim.lock === 'busy') return this.#turnAway(attempt);
    const children = (type.isolate ?? settings.isolate) && this.#owner.children;
    if (children) return this.#performInChild(attempt, children);
    try {
      this.#begin();
      let result = perform(attempt);
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
        this.#work = Promise.resolve(result);
        result = await this.#work;
      }
      if (!this.#decided) this.#decide(concludeReturn(attempt, result));
    } catch (thrown) {
      if (this.#seize()) this.#end(await concludeThrow(attempt, thrown));
    }
  }

  /** Aborts the job's signal and ends the run, unless it is ending already. */
  async interrupt(reason: Error, fate: Fate, { kill = false } = {}): Promise<void> {
    if (!this.#seize()) return;
    const { attempt, claim } = this;
    if (attempt) RunningJob.abort(attempt.job, reason);
    if (this.#child) {
      const killed = await this.#child.interrupt(reason, kill);
      if (killed) reason.message += ' Its process was killed with SIGKILL.';
    } else if (claim.lock === 'held' && attempt && this.#work) {
      let finished: Ending | undefined;
      const work = this.#work.then((result) => {
        if (!RunningJob.heedsSignal(attempt.job)) finished = concludeReturn(attempt, result);
      });
      // An abort is only a request, and the lock must outlast a handler that takes its time.
      await settlesWithin(this.#owner.settings.lease, work);
      if (finished && fate === 'hand-back') return this.#end(finished);
    }
    if (fate === 'cancel') this.#end(cancellation(claim));
    else if (fate === 'fail' && attempt) this.#end(await judgeFailure(attempt, reason));
    else this.#end(handBack(claim));
  }

  async #turnAway(attempt: Attempt): Promise<void> {
    if (!this.#seize()) return;
    const error = new LockedError(attempt.type.name);
    const throws = attempt.type.exclusive?.onConflict === 'throw';
    this.#end(throws ? await judgeFailure(attempt, error) : cancellation(this.claim, error));
  }

  async #performInChild(attempt: Attempt, children: ChildPool): Promise<void> {
    const { host, worker, uplink } = this.#owner;
    let child: Child | undefined;
    try {
      if (host.emitter.has('beforeFork')) {
        await host.emitter.emit('beforeFork', { job: infoOf(attempt.job), worker });
      }
      if (this.#decided) return;
      child = children.takeIdle() ?? (await children.takeNew());
      if (this.#decided) return;
      this.#child = child;
      this.#begin();
      this.#decide(await child.perform(attempt, uplink));
    } catch (error) {
      if (this.#seize()) this.#end(await judgeFailure(attempt, toError(error)));
    } finally {
      if (child) children.giveBack(child);
    }
  }

  #begin(): void {
    const { timeout } = this;
    if (timeout !== undefined) {
      this.#cancelTimeout = after(timeout, () => {
        const message = `The job passed its timeout of ${formatDuration(timeout)}.`;
        void this.interrupt(new TimeoutError(message), 'fail');
      });
    }
    this.startedAt = performance.now();
    this.#owner.started(this);
  }

  /** True for the one caller that gets to end the run. */
  #seize(): boolean {
    if (this.#decided) return false;
    this.#decided = true;
    this.#cancelTimeout?.();
    return true;
  }

  #decide(ending: Ending): void {
    if (this.#seize()) this.#end(ending);
  }

  #end(ending: Ending): void {
    this.ending = ending;
    if (this.startedAt > 0) this.duration = performance.now() - this.startedAt;
    this.#owner.ended(this, ending);
  }
}
