import type { WorkerState } from '../store/contract/index.js';

/** How long a job without a timeout may block the event loop before its worker counts as wedged. */
export const LONGEST_BLOCK = 600_000;

const STATES: WorkerState[] = ['running', 'paused', 'stopping'];
const [RENEWED_AT, REACHABLE_SINCE, LOOP_SEEN_AT, MAY_BLOCK_FOR, STATE] = [0, 1, 2, 3, 4];

/** Milliseconds on a clock that all threads share, and that nobody sets. */
export function monotonic(): number {
  return Number(process.hrtime.bigint() / 1_000_000n);
}

/** What the main thread and the heartbeat thread know of each other. A blocked loop posts nothing. */
export class Vitals {
  readonly buffer: SharedArrayBuffer;
  readonly #cells: BigInt64Array;

  constructor(buffer = new SharedArrayBuffer(5 * BigInt64Array.BYTES_PER_ELEMENT)) {
    this.buffer = buffer;
    this.#cells = new BigInt64Array(buffer);
  }

  /** Since the latest heartbeat that arrived was sent. */
  get silence(): number {
    return monotonic() - this.#read(RENEWED_AT);
  }

  renewed(sentAt: number, lease: number): void {
    if (this.#read(RENEWED_AT) > 0 && this.silence > (lease * 2) / 3) this.lostTouch();
    this.#write(RENEWED_AT, Math.max(sentAt, this.#read(RENEWED_AT)));
  }

  /** How long the store has answered without a break. */
  get reachableFor(): number {
    const since = this.#read(REACHABLE_SINCE);
    return since === 0 ? Number.MAX_SAFE_INTEGER : monotonic() - since;
  }

  lostTouch(): void {
    this.#write(REACHABLE_SINCE, monotonic());
  }

  loopSeen(): void {
    this.#write(LOOP_SEEN_AT, monotonic());
  }

  set mayBlockFor(millis: number) {
    this.#write(MAY_BLOCK_FOR, millis);
  }

  /** `slack` is how often the loop shows itself. */
  isWedged(slack: number): boolean {
    return monotonic() - this.#read(LOOP_SEEN_AT) > this.#read(MAY_BLOCK_FOR) + slack;
  }

  get state(): WorkerState {
    return STATES[this.#read(STATE)] as WorkerState;
  }

  set state(state: WorkerState) {
    this.#write(STATE, STATES.indexOf(state));
  }

  #read(cell: number): number {
    return Number(Atomics.load(this.#cells, cell));
  }

  #write(cell: number, value: number): void {
    Atomics.store(this.#cells, cell, BigInt(Math.ceil(value)));
  }
}
