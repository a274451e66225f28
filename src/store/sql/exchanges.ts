import type { Exchange, Exchanged } from '../contract/index.js';
import type { Runner } from './engine/runner.js';
import type { Bookmarks } from './verbs/bookmarks.js';
import { exchange } from './verbs/exchange.js';
import { workersOf } from './verbs/workers.js';

/** A quicker way for some exchanges. For any other it gives nothing, and the usual one is then safe. */
export interface Shortcut {
  exchange(request: Exchange): Promise<Exchanged | undefined>;
  /** Hears of every answer, whichever way it came. */
  saw(reply: Exchanged): void;
}

export type MakeShortcut = (runner: Runner, bookmarks: Bookmarks) => Shortcut;

/** The exchanges of one connection's workers. */
export class Exchanges {
  readonly #runner: Runner;
  readonly #bookmarks: Bookmarks = new Map();
  readonly #shortcut: Shortcut | undefined;
  /** By worker and lane: the latest turn that the database answered. */
  readonly #answered = new Map<string, number[]>();

  constructor(runner: Runner, makeShortcut: MakeShortcut | undefined) {
    this.#runner = runner;
    this.#shortcut = makeShortcut?.(runner, this.#bookmarks);
  }

  async exchange(request: Exchange): Promise<Exchanged> {
    const { worker, lane, turn } = request;
    const turns = this.#answered.get(worker) ?? [];
    this.#answered.set(worker, turns);
    const reply =
      (this.#shortcut && (await this.#shortcut.exchange(request))) ??
      (await this.#asUsual(request, turns[lane] ?? 0));
    this.#shortcut?.saw(reply);
    turns[lane] = Math.max(turn, turns[lane] ?? 0);
    if (reply.evicted) this.forget(worker);
    return reply;
  }

  forget(worker: string): void {
    this.#answered.delete(worker);
  }

  async #asUsual(request: Exchange, answered: number): Promise<Exchanged> {
    const runner = this.#runner;
    const reply = await runner.repeatable((txn) =>
      exchange(txn, request, answered, this.#bookmarks),
    );
    if (reply) return reply;
    // A crash or a failover has taken the database back in time. It may show jobs as running that
    // this worker has long settled, and only a fresh start frees them.
    await workersOf(runner).leave(request.worker);
    return { claims: [], remarks: [], evicted: true };
  }
}
