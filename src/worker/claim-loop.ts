import type { Claim } from '../store/contract/index.js';
import type { Courier, Delivery } from './courier.js';
import type { QueuePicker } from './queue-picker.js';
import type { Run } from './run.js';
import { Slots } from './slots.js';

export interface LoopOwner {
  /** How many more jobs the worker would take, whatever its free slots. */
  appetite(): number;
  runFor(claim: Claim): Run;
  /** A run is about to end, or else to nudge the loop. */
  expectsAnEnd(): boolean;
  /** The store has answered for these runs' outcomes. */
  delivered(delivery: Delivery): void;
  /** Nothing runs, nothing is under way, and there is nothing to ask for. */
  quiet(): void;
}

/** After so many deaths of its workers, a job runs with nothing beside it, to see if it is the cause. */
const SUSPECT_AFTER = 2;

/** Below this, halving a batch costs more in round trips than the overlap gains. */
const SMALLEST_SHARE = 10;

/** Fewer outcomes than this wait for a run that is about to end. */
const WORTH_A_TRIP = 5;

/**
 * Fills a worker's slots. Each exchange settles the runs that have ended and claims as many jobs as
 * there are free slots, so a busy worker makes one round trip for a whole batch.
 */
export class ClaimLoop {
  readonly runs = new Slots();
  readonly #owner: LoopOwner;
  readonly #courier: Courier;
  readonly #picker: QueuePicker;
  readonly #concurrency: number;
  readonly #share: number;
  /** Claimed, and waiting for the worker to be empty. */
  #suspects: Run[] = [];
  #alone: Run | undefined;
  /** Slots promised to exchanges that are under way. */
  #reserved = 0;
  /** There may be jobs to claim. */
  #hopeful = true;
  #nudged = false;
  #justReceived = false;

  constructor(owner: LoopOwner, courier: Courier, picker: QueuePicker, concurrency: number) {
    this.#owner = owner;
    this.#courier = courier;
    this.#picker = picker;
    this.#concurrency = concurrency;
    this.#share = Math.max(SMALLEST_SHARE, Math.ceil(concurrency / courier.lanes));
  }

  /** A queue may have work. */
  wake(): void {
    this.#hopeful = true;
    this.nudge();
  }

  /** The courier has more to carry. */
  loaded(): void {
    if (!this.#isGathering) this.nudge();
  }

  /** Looks again at the end of this turn of the event loop, when all that ends in it has ended. */
  nudge(): void {
    if (this.#nudged) return;
    this.#nudged = true;
    setImmediate(this.#pump);
  }

  ended(run: Run): void {
    this.runs.delete(run);
    if (run === this.#alone) this.#alone = undefined;
    else if (this.#suspects.length > 0) this.#suspects = this.#suspects.filter((s) => s !== run);
    this.#courier.settle(run);
  }

  /** Claimed runs that have not begun, which a worker that stops has no need to wait for. */
  get suspects(): readonly Run[] {
    return this.#suspects;
  }

  readonly #pump = (): void => {
    this.#nudged = false;
    this.#justReceived = false;
    const courier = this.#courier;
    if (this.#suspects.length > 0) this.#tryAlone();
    while (courier.canSend && !this.#isGathering) {
      const max = this.#room();
      if (!courier.isLoaded && !(max > 0 && this.#hopeful)) break;
      if (max > 0) this.#hopeful = false;
      this.#reserved += max;
      void courier.send(this.#picker.next(), max).then(this.#receive);
    }
    if (this.runs.size === 0 && courier.isIdle) this.#owner.quiet();
  };

  get #isGathering(): boolean {
    return this.#owner.expectsAnEnd() && this.#courier.outcomes < WORTH_A_TRIP;
  }

  #room(): number {
    if (this.#alone || this.#suspects.length > 0) return 0;
    const wanted = Math.min(this.#concurrency - this.runs.size, this.#owner.appetite());
    return Math.max(0, Math.min(wanted - this.#reserved, this.#share));
  }

  readonly #receive = (delivery: Delivery): void => {
    // Two replies that came together would go back together, and the worker and the store would
    // take turns for ever. So the first is answered before the second is looked at.
    if (this.#justReceived) return void setImmediate(this.#receive, delivery);
    this.#justReceived = true;
    this.#courier.received(delivery);
    const { claims, more } = delivery.reply;
    this.#reserved -= delivery.max;
    if (more || (claims.length > 0 && claims.length === delivery.max)) this.#hopeful = true;
    this.#owner.delivered(delivery);
    for (const claim of claims) {
      const run = this.#owner.runFor(claim);
      this.runs.add(run);
      if ((claim.crashes ?? 0) >= SUSPECT_AFTER) this.#suspects.push(run);
      else void run.start();
    }
    this.nudge();
  };

  #tryAlone(): void {
    if (this.#alone || this.runs.size > this.#suspects.length || !this.#courier.isIdle) return;
    const run = this.#suspects.shift() as Run;
    this.#alone = run;
    // The store must know first, as the job may take the process down with it.
    void this.#courier.update({ token: run.claim.token, alone: true }).then(() => run.start());
  }
}
