import type { CachedResult } from '../contract/index.js';
import { dueAt, type Entry } from './entry.js';

/** The job that owns each key, and the completed job whose result the key points to. */
export class UniqueKeys {
  readonly #owners = new Map<string, { job: Entry; until: number }>();
  readonly #results = new Map<string, { job: Entry; freshUntil: number; until: number }>();
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  owner(key: string): Entry | undefined {
    const owner = this.#owners.get(key);
    return owner && owner.until > this.#now() ? owner.job : undefined;
  }

  /** Takes the job's key if it is free, or starts its `ttl` anew if the job has it. */
  take(job: Entry, ttl = job.unique?.ttl): void {
    if (!job.unique || (this.owner(job.unique.key) ?? job) !== job) return;
    const until = Math.max(dueAt(job), this.#now()) + (ttl ?? Infinity);
    this.#owners.set(job.unique.key, { job, until });
  }

  free(job: Entry): void {
    if (job.unique && this.#owners.get(job.unique.key)?.job === job) {
      this.#owners.delete(job.unique.key);
    }
  }

  /** To be called as the job completes, before its key is freed. */
  keepResult(job: Entry): void {
    if (!job.unique?.cache || job.keep === 0 || this.owner(job.unique.key) !== job) return;
    const { fresh, stale } = job.unique.cache;
    const now = this.#now();
    const until = now + Math.min(fresh + stale, job.keep);
    this.#results.set(job.unique.key, { job, freshUntil: now + fresh, until });
  }

  dropResult(job: Entry): void {
    if (job.unique && this.#results.get(job.unique.key)?.job === job) {
      this.#results.delete(job.unique.key);
    }
  }

  cached(key: string): CachedResult | undefined {
    const kept = this.#results.get(key);
    const now = this.#now();
    if (!kept || kept.until <= now) return undefined;
    return { id: kept.job.id, result: kept.job.result, freshFor: kept.freshUntil - now };
  }

  invalidate(key: string): void {
    this.#results.delete(key);
    if (this.owner(key)?.state === 'running') this.#owners.delete(key);
  }
}
