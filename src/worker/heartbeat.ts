import { after } from '../base/timer.js';
import type { JobHost } from '../jobs/host.js';
import type { Pulse, WorkerState } from '../store/contract/index.js';
import type { Outage } from './outage.js';
import { type Standby, startStandby } from './standby.js';
import { LONGEST_BLOCK, monotonic, Vitals } from './vitals.js';

export interface HeartbeatOwner {
  pulse(pulse: Pulse): void;
  /** The lease is about to run out, so others may soon start this worker's jobs. */
  losingLease(): void;
  /** The longest that the running jobs may block the event loop. */
  mayBlockFor(): number;
}

/** Below this, loading a driver in a new thread could take a good part of the lease. */
const SHORT_LEASE = 10_000;

/** Keeps a worker's lease. The main thread beats, and a thread steps in while a job blocks it. */
export class Heartbeat {
  readonly vitals = new Vitals();
  readonly #host: JobHost;
  readonly #worker: string;
  readonly #lease: number;
  /** Two beats may be lost before the lease runs out. */
  readonly #period: number;
  readonly #owner: HeartbeatOwner;
  readonly #outage: Outage;
  #standby: Standby | undefined;
  #cancelTick: (() => void) | undefined;
  #cancelWatch: (() => void) | undefined;
  #cancelRetry: (() => void) | undefined;
  #mayBlockFor = 0;
  #stopped = false;

  constructor(host: JobHost, worker: string, lease: number, outage: Outage, owner: HeartbeatOwner) {
    this.#host = host;
    this.#worker = worker;
    this.#lease = lease;
    this.#period = Math.min(lease / 3, 5000);
    this.#outage = outage;
    this.#owner = owner;
  }

  /** Resolves when it is safe to run a job that blocks. */
  async start(joinedAt: number, dieWhenWedged: boolean): Promise<void> {
    const [worker, lease, period] = [this.#worker, this.#lease, this.#period];
    const urgent = lease < SHORT_LEASE;
    this.vitals.renewed(joinedAt, lease);
    this.#tick();
    this.#watch();
    const vitals = this.vitals.buffer;
    const orders = { worker, lease, period, vitals, urgent, dieWhenWedged };
    this.#standby = startStandby(this.#host, orders);
    if (urgent) await this.#standby?.ready;
  }

  /** False from `losingLease` until a heartbeat gets through. */
  get isSafe(): boolean {
    return this.vitals.silence < this.#safeFor;
  }

  setState(state: WorkerState): void {
    this.vitals.state = state;
    void this.beat();
  }

  /** A job starts, beside others or not. */
  allowBlock(millis = LONGEST_BLOCK, beside = true): void {
    if (beside ? millis <= this.#mayBlockFor : millis === this.#mayBlockFor) return;
    this.#mayBlockFor = millis;
    this.vitals.mayBlockFor = millis;
  }

  async beat(): Promise<void> {
    if (this.#stopped) return;
    const sentAt = monotonic();
    try {
      const { link } = this.#host;
      const pulse = await link.call((store) => store.workers.beat(this.#worker, this.vitals.state));
      if (this.#stopped) return;
      if (!pulse.evicted) this.vitals.renewed(sentAt, this.#lease);
      this.#owner.pulse(pulse);
    } catch (error) {
      this.vitals.lostTouch();
      if (this.#stopped) return;
      this.#cancelRetry?.();
      this.#cancelRetry = after(this.#outage.failed(error, 3), () => void this.beat());
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancelTick?.();
    this.#cancelWatch?.();
    this.#cancelRetry?.();
    await this.#standby?.dismiss();
  }

  /** A tenth of the lease is left for handlers to heed their signal. */
  get #safeFor(): number {
    return this.#lease * 0.9;
  }

  #tick(): void {
    this.vitals.loopSeen();
    this.allowBlock(this.#owner.mayBlockFor(), false);
    this.#cancelTick = after(this.#period, () => {
      this.#tick();
      void this.beat();
    });
  }

  #watch(): void {
    const left = this.#safeFor - this.vitals.silence;
    this.#cancelWatch = after(left > 0 ? left : this.#period / 4, () => this.#watch());
    if (left <= 0) this.#owner.losingLease();
  }
}
