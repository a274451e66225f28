import { after } from '../base/timer.js';
import type { StopReason } from '../events/life-cycle.js';
import type { WorkerSettings } from './options.js';

interface PaceOwner {
  /** There is appetite again. */
  wake(): void;
  spent(reason: StopReason): void;
}

/** Reading the memory figure is a system call, too dear to make for every job. */
const MEMORY_CHECK_PERIOD = 100;

/** Whether a worker wants more jobs: it may be paused, resting, stopping or at one of its limits. */
export class Pace {
  paused = false;
  #stopping = false;
  readonly #settings: WorkerSettings;
  readonly #owner: PaceOwner;
  #taken = 0;
  #finished = 0;
  #rest: { until: number; cancel(): void } | undefined;
  #cancelDeadline: (() => void) | undefined;
  #backOffUntil = 0;
  #memoryCheckedAt = -Infinity;

  constructor(settings: WorkerSettings, owner: PaceOwner) {
    this.#settings = settings;
    this.#owner = owner;
  }

  /** Claims so far, for telling whether any came between two moments. */
  get taken(): number {
    return this.#taken;
  }

  /** A retry rule has told the worker to rest, which holds for claims that were on their way too. */
  get isBackingOff(): boolean {
    return this.#rest !== undefined && performance.now() < this.#backOffUntil;
  }

  start(): void {
    const { maxTime } = this.#settings;
    if (maxTime) this.#cancelDeadline = after(maxTime, () => this.#owner.spent('maxTime'));
  }

  stop(): void {
    this.#stopping = true;
    this.#cancelDeadline?.();
    this.#rest?.cancel();
  }

  appetite(): number {
    if (this.paused || this.#stopping || this.#rest) return 0;
    return this.#settings.maxJobs - this.#taken;
  }

  took(): void {
    this.#taken++;
  }

  /** A claim that was only put back counts toward no limit. */
  finished(ran: boolean, rest = 0): void {
    const { maxJobs, maxMemory } = this.#settings;
    if (!ran) this.#taken--;
    else if (this.#stopping) return;
    else if (++this.#finished >= maxJobs) this.#owner.spent('maxJobs');
    else if (maxMemory !== undefined && this.#uses(maxMemory)) this.#owner.spent('maxMemory');
    if (rest > 0) this.#backOffUntil = Math.max(this.#backOffUntil, performance.now() + rest);
    const pause = Math.max(rest, ran ? this.#settings.rest : 0);
    if (pause > 0 && !this.#stopping) this.#restFor(pause);
  }

  #uses(bytes: number): boolean {
    const now = performance.now();
    if (now - this.#memoryCheckedAt < MEMORY_CHECK_PERIOD) return false;
    this.#memoryCheckedAt = now;
    return process.memoryUsage.rss() > bytes;
  }

  #restFor(millis: number): void {
    const until = performance.now() + millis;
    if (this.#rest && this.#rest.until >= until) return;
    this.#rest?.cancel();
    const cancel = after(millis, () => {
      this.#rest = undefined;
      this.#owner.wake();
    });
    this.#rest = { until, cancel };
  }
}
