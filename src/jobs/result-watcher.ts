import { after } from '../base/timer.js';
import { hasEnded, type JobRecord, type Notice } from '../store/contract/index.js';
import { mayPass, type StoreLink, storeClosed } from '../store/link.js';

interface Waiter {
  resolve(record: JobRecord | undefined): void;
  reject(error: unknown): void;
}

/** Notices can be lost, so every job that is waited for is looked up this often anyway. */
const POLL = 1000;
const IDS_A_CALL = 500;

/** Waits for jobs to end, however many, with one subscription and one look-up at a time. */
export class ResultWatcher {
  readonly #link: StoreLink;
  readonly #waiters = new Map<string, Set<Waiter>>();
  readonly #suspects = new Set<string>();
  #checking = false;
  #subscription: Promise<unknown> | undefined;
  #poll: { at: number; cancel(): void } | undefined;

  constructor(link: StoreLink) {
    this.#link = link;
  }

  /** Gives the ended job, or `undefined` once it is not tracked. Returns a function that gives up. */
  watch(id: string, waiter: Waiter): () => void {
    const waiters = this.#waiters.get(id) ?? new Set();
    this.#waiters.set(id, waiters.add(waiter));
    this.#suspect([id]);
    return () => {
      waiters.delete(waiter);
      if (waiters.size === 0 && this.#waiters.get(id) === waiters) this.#take(id);
    };
  }

  close(): void {
    this.#rejectAll(storeClosed());
  }

  readonly #hear = (notice: Notice): void => {
    if (notice.kind === 'ended' && this.#waiters.has(notice.id)) this.#suspect([notice.id]);
    // A busy store changes all the time, so the more jobs there are to look up, the less often.
    else if (notice.kind === 'changed') this.#pollWithin(Math.min(POLL, this.#waiters.size / 20));
  };

  #suspect(ids: Iterable<string>): void {
    for (const id of ids) this.#suspects.add(id);
    if (this.#checking) return;
    this.#checking = true;
    setImmediate(() => void this.#check());
  }

  async #check(): Promise<void> {
    try {
      await this.#subscribe();
      while (this.#suspects.size > 0) {
        const ids = [...this.#suspects];
        this.#suspects.clear();
        for (let from = 0; from < ids.length; from += IDS_A_CALL) {
          await this.#lookUp(ids.slice(from, from + IDS_A_CALL));
        }
      }
    } catch (error) {
      this.#suspects.clear();
      if (!mayPass(error)) this.#rejectAll(error);
    }
    this.#checking = false;
    this.#pollWithin(POLL);
  }

  #subscribe(): Promise<unknown> {
    this.#subscription ??= this.#link.listen('results', this.#hear).catch((error: unknown) => {
      this.#subscription = undefined;
      throw error;
    });
    return this.#subscription;
  }

  async #lookUp(ids: string[]): Promise<void> {
    const records = await this.#link.call((store) => store.inspection.get(ids, { watch: true }));
    for (const [index, id] of ids.entries()) {
      const record = records[index];
      if (record && !hasEnded(record.state)) continue;
      for (const waiter of this.#take(id)) waiter.resolve(record);
    }
  }

  #pollWithin(delay: number): void {
    const at = performance.now() + delay;
    if (this.#waiters.size === 0 || (this.#poll && this.#poll.at <= at)) return;
    this.#poll?.cancel();
    const cancel = after(delay, () => {
      this.#poll = undefined;
      this.#suspect(this.#waiters.keys());
    });
    this.#poll = { at, cancel };
  }

  #take(id: string): Iterable<Waiter> {
    const waiters = this.#waiters.get(id) ?? [];
    this.#waiters.delete(id);
    if (this.#waiters.size === 0) {
      this.#poll?.cancel();
      this.#poll = undefined;
    }
    return waiters;
  }

  #rejectAll(error: unknown): void {
    for (const id of [...this.#waiters.keys()]) {
      for (const waiter of this.#take(id)) waiter.reject(error);
    }
  }
}
