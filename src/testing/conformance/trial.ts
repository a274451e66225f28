import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { loggerOf } from '../../base/logger.js';
import { sleep } from '../../base/timer.js';
import type {
  Admission,
  Connection,
  JobFilter,
  JobRecord,
  JobState,
  NewJob,
  Notice,
  Store,
  Topic,
  WorkerProfile,
} from '../../store/contract/index.js';
import { Hand } from './hand.js';
import { HOUR, until } from './patience.js';

export type Cases = Record<string, (trial: Trial) => Promise<void>>;

/** A job's id, or the fields in which it differs from a plain one. */
export type Sketch = string | (Partial<NewJob> & { id: string });

export function randomNamespace(): string {
  return `t_${randomBytes(8).toString('hex')}`;
}

/** One case's own namespace on the store, and short ways to use it. */
export class Trial {
  /** Set by `open`. */
  store!: Connection;
  readonly #source: Store;
  readonly #namespace = randomNamespace();
  readonly #connections: Connection[] = [];
  #workers = 0;

  constructor(source: Store) {
    this.#source = source;
  }

  async open(): Promise<void> {
    this.store = await this.connect();
  }

  async close(): Promise<void> {
    await Promise.all(this.#connections.map((connection) => connection.close()));
  }

  async connect(namespace = this.#namespace): Promise<Connection> {
    const logger = loggerOf(() => {});
    const connection = await this.#source.connect({ namespace, timeout: 20_000, logger });
    this.#connections.push(connection);
    return connection;
  }

  job(sketch: Sketch): NewJob {
    const keep = this.store.capabilities.state ? HOUR : 0;
    const own = typeof sketch === 'string' ? { id: sketch } : sketch;
    return { name: 'job', queue: 'q', args: '[]', priority: 0, keep, ...own };
  }

  /** Adds jobs in one batch, and gives what became of them. */
  offer(...sketches: Sketch[]): Promise<Admission[]> {
    return this.store.jobs.add(sketches.map((sketch) => this.job(sketch)));
  }

  /** Adds jobs in one batch. All must be let in. */
  async add(...sketches: Sketch[]): Promise<void> {
    const kinds = (await this.offer(...sketches)).map(({ kind }) => kind);
    assert.deepEqual(kinds, Array(sketches.length).fill('added'));
  }

  async worker(profile: Partial<WorkerProfile> = {}, store = this.store): Promise<Hand> {
    const id = `worker-${++this.#workers}`;
    const plain = { id, host: 'host', pid: 4321, queues: ['q'], concurrency: 100, lease: HOUR };
    const hand = new Hand(store, { ...plain, ...profile });
    await store.workers.join(hand.profile);
    return hand;
  }

  /** A worker whose lease runs out at once, and that lives until `sweep` is called. */
  mortal(): Promise<Hand> {
    return this.worker({ lease: 1 });
  }

  /** Sweeps until this worker is gone, and gives the jobs that were found. */
  async sweep(worker: Hand): Promise<JobRecord[]> {
    const jobs: JobRecord[] = [];
    await until('the worker is swept', async () => {
      jobs.push(...(await this.store.workers.sweep(HOUR)));
      return (await this.store.workers.list()).every(({ id }) => id !== worker.profile.id);
    });
    return jobs;
  }

  async record(id: string): Promise<JobRecord | undefined> {
    return (await this.store.inspection.get([id]))[0];
  }

  async states(...ids: string[]): Promise<(JobState | undefined)[]> {
    return (await this.store.inspection.get(ids)).map((job) => job?.state);
  }

  async list(state: JobState, filter: JobFilter = {}, limit = 100): Promise<JobRecord[]> {
    const jobs: JobRecord[] = [];
    let cursor: string | undefined;
    do {
      const page = await this.store.inspection.list(state, filter, { limit, cursor });
      assert.ok(page.jobs.length <= limit, 'a page is longer than its limit');
      jobs.push(...page.jobs);
      cursor = page.cursor;
    } while (cursor !== undefined);
    return jobs;
  }

  async ids(state: JobState, filter?: JobFilter, limit?: number): Promise<string[]> {
    return idsOf(await this.list(state, filter, limit));
  }

  promote(): ReturnType<Connection['jobs']['promote']> {
    return this.store.jobs.promote({ limit: 1000, report: true });
  }

  /** Makes these delayed jobs due, and lets them go on. */
  async hasten(...ids: string[]): Promise<void> {
    assert.equal(await this.store.inspection.runNow({ ids }), ids.length);
    await this.promote();
  }

  async tidy(): Promise<void> {
    await until('tidy is done', async () => !(await this.store.jobs.tidy()));
  }

  /** Waits until more than `millis` have passed on the store's clock. */
  async pass(millis: number): Promise<void> {
    const end = (await this.store.now()) + millis;
    await sleep(millis);
    await until('the clock moves', async () => (await this.store.now()) > end);
  }

  /** Listens on a connection of its own, and gives a list that fills once the subscription stands. */
  async listen(topic: Topic): Promise<Notice[]> {
    const heard: Notice[] = [];
    (await this.connect()).listen(topic, (notice) => heard.push(notice));
    await until('the subscription stands', () => heard.some(({ kind }) => kind === 'changed'));
    heard.length = 0;
    return heard;
  }
}

export function idsOf(jobs: { id: string }[]): string[] {
  return jobs.map(({ id }) => id);
}

export function numbered(count: number, prefix = 'j'): string[] {
  return Array.from({ length: count }, (_, index) => `${prefix}${index}`);
}
