import type { Claim } from '../store/contract/index.js';
import type { Courier, Delivery } from './courier.js';
import type { QueuePicker } from './queue-picker.js';
import type { Run } from './run.js';
import { Slots } from './slots.js';
import { Spares } from './spares.js';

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
  readonly #spares: Spares | undefined;
  /** Claimed, and waiting for the worker to be empty. */
  #suspects: Run[] = [];
  #alone: Run | undefined;
  /** Slots promised to exchanges that are under way. */
  #reserved = 0;
  /** There may be jobs to claim. */
  #hopeful = true;
  #nudged = false;
  #refilling = false;
  #justReceived = false;

  constructor(
    owner: LoopOwner,
    courier: Courier,
    picker: QueuePicker,
    concurrency: number,
    withSpares: boolean,
  ) {
    this.#owner = owner;
    this.#courier = courier;
    this.#picker = picker;
    this.#concurrency = concurrency;
    this.#share = Math.max(SMALLEST_SHARE, Math.ceil(concurrency / courier.lanes));
    this.#spares = withSpares ? new Spares(() => this.returnSpares()) : undefined;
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
    this.#spares?.ended(run);
    if (this.#refilling || !this.#spares?.size) return;
    this.#refilling = true;
    // Not at once: the run has yet to give back its child process.
    queueMicrotask(this.#refill);
  }

  returnSpares(): void {
    while (this.#spares?.size) this.#admit(this.#spares.next(), this.#spares.arrivedAt, true);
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
      // Else outcomes would pile up for as long as there is a backlog.
      const wanted = courier.isOverloaded ? 0 : this.#appetite() - this.#reserved;
      const free = this.#concurrency - this.runs.size - this.#reserved;
      const max = Math.max(0, Math.min(wanted, free, this.#share));
      if (!courier.isLoaded && !(max > 0 && this.#hopeful)) break;
      if (max > 0) this.#hopeful = false;
      this.#reserved += max;
      const spare = this.#spares?.ask(max, Math.min(wanted - max, this.#concurrency)) ?? 0;
      void courier.send(this.#picker.next(), max, spare).then(this.#receive);
    }
    if (this.runs.size === 0 && courier.isIdle) this.#owner.quiet();
  };

  get #isGathering(): boolean {
    return this.#owner.expectsAnEnd() && this.#courier.outcomes < WORTH_A_TRIP;
  }

  #appetite(): number {
    return this.#alone || this.#suspects.length > 0 ? 0 : this.#owner.appetite();
  }

  readonly #receive = (delivery: Delivery): void => {
    // Two replies that came together would go back together, and the worker and the store would
    // take turns for ever. So the first is answered before the second is looked at.
    if (this.#justReceived) return void setImmediate(this.#receive, delivery);
    this.#justReceived = true;
    this.#courier.received(delivery);
    const { max, spare, reply } = delivery;
    const { claims, more } = reply;
    const now = performance.now();
    this.#reserved -= max;
    if (more || (claims.length > 0 && claims.length >= max)) this.#hopeful = true;
    this.#owner.delivered(delivery);
    for (const claim of claims.slice(0, max)) this.#admit(claim, now);
    if (spare > 0) {
      this.#spares?.keep(claims.slice(max), now);
      this.#refill();
    }
    this.nudge();
  };

  #admit(claim: Claim, arrivedAt: number, withheld = false): void {
    const run = this.#owner.runFor(claim);
    run.arrivedAt = arrivedAt;
    run.withheld ||= withheld;
    this.runs.add(run);
    if ((claim.crashes ?? 0) >= SUSPECT_AFTER) this.#suspects.push(run);
    else void run.start();
  }

  readonly #refill = (): void => {
    const spares = this.#spares as Spares;
    this.#refilling = true;
    while (spares.size > 0 && this.runs.size < this.#concurrency) {
      // No timer fires while handlers block the event loop.
      if (spares.areOverdue || this.#appetite() <= 0) this.returnSpares();
      else this.#admit(spares.next(), spares.arrivedAt);
    }
    this.#refilling = false;
  };

  #tryAlone(): void {
    if (this.#alone || this.runs.size > this.#suspects.length || !this.#courier.isIdle) return;
    const run = this.#suspects.shift() as Run;
    this.#alone = run;
    // The store must know first, as the job may take the process down with it.
    void this.#courier.update({ token: run.claim.token, alone: true }).then(() => run.start());
  }
}
