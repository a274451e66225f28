import { messageOf, StoreError, UnsupportedError } from '../base/errors.js';
import type { Admission, NewJob } from '../store/contract/index.js';
import { mayPass, type StoreLink } from '../store/link.js';

/** Enough to spread the cost of a round trip, and few enough that the store still answers others. */
const JOBS_A_BATCH = 1000;
const CHARACTERS_A_BATCH = 1 << 20;

/**
 * A store that is slow to answer is helped by fewer and larger batches, not by more of them. So jobs
 * gather while this many deliveries are under way, but not for long, as one may be stuck.
 */
const MOST_UNDER_WAY = 2;
const LONGEST_WAIT = 200;

/** One caller's jobs. */
interface Parcel {
  jobs: NewJob[];
  admissions: Admission[];
  failed: boolean;
  resolve(admissions: Admission[]): void;
  reject(error: unknown): void;
}

interface Batch {
  jobs: NewJob[];
  owners: Parcel[];
}

/** Sends the jobs of one turn of the event loop to the store together. An idle store never waits. */
export class Outbox {
  readonly #link: StoreLink;
  #waiting: Parcel[] = [];
  #underWay = 0;
  #patience: NodeJS.Timeout | undefined;

  constructor(link: StoreLink) {
    this.#link = link;
  }

  send(jobs: NewJob[], tx?: unknown): Promise<Admission[]> {
    return new Promise((resolve, reject) => {
      const parcel = { jobs, admissions: [], failed: false, resolve, reject };
      if (jobs.length === 0) resolve([]);
      else if (tx !== undefined) void this.#deliver([parcel], tx);
      else if (this.#waiting.push(parcel) === 1) setImmediate(this.#offer);
    });
  }

  readonly #offer = (): void => {
    if (this.#waiting.length === 0) return;
    if (this.#underWay < MOST_UNDER_WAY) void this.#flush();
    else this.#patience ??= setTimeout(this.#flush, LONGEST_WAIT);
  };

  readonly #flush = async (): Promise<void> => {
    const parcels = this.#waiting;
    this.#waiting = [];
    clearTimeout(this.#patience);
    this.#patience = undefined;
    this.#underWay++;
    await this.#deliver(parcels, undefined);
    this.#underWay--;
    if (this.#patience) this.#offer();
  };

  /** Batches go one after another, which keeps their order. */
  async #deliver(parcels: Parcel[], tx: unknown): Promise<void> {
    for (const { jobs, owners } of batchesOf(parcels)) {
      try {
        const admissions = await this.#add(jobs, tx);
        for (let index = 0; index < owners.length; index++) {
          const parcel = owners[index] as Parcel;
          const count = parcel.admissions.push(admissions[index] as Admission);
          if (count === parcel.jobs.length) parcel.resolve(parcel.admissions);
        }
      } catch (error) {
        // With the store down, each later batch would wait out a deadline of its own.
        const down = mayPass(error) && (error as StoreError).code !== 'STORE_FULL';
        for (const parcel of down ? parcels : owners) fail(parcel, error);
      }
    }
  }

  #add(jobs: NewJob[], tx: unknown): Promise<Admission[]> {
    return this.#link.call((store) => {
      if (tx === undefined || store.capabilities.transactions) return store.jobs.add(jobs, tx);
      throw new UnsupportedError('`tx` needs a SQL store. Enqueue after your commit instead.');
    });
  }
}

function* batchesOf(parcels: Parcel[]): Generator<Batch> {
  let batch: Batch = { jobs: [], owners: [] };
  let size = 0;
  for (const parcel of parcels) {
    for (const job of parcel.jobs) {
      size += job.args.length;
      // So a huge job travels alone, and a store that refuses it refuses no other.
      if (batch.jobs.length === JOBS_A_BATCH || (size > CHARACTERS_A_BATCH && batch.jobs[0])) {
        yield batch;
        batch = { jobs: [], owners: [] };
        size = job.args.length;
      }
      if (parcel.failed) break;
      batch.jobs.push(job);
      batch.owners.push(parcel);
    }
  }
  if (batch.jobs.length > 0) yield batch;
}

/** Each caller gets an error of its own, with the id of its first job that was not confirmed. */
function fail(parcel: Parcel, error: unknown): void {
  const job = parcel.jobs[parcel.admissions.length];
  if (!job || parcel.failed) return;
  parcel.failed = true;
  if (error instanceof StoreError) {
    const own = new StoreError(error.code, messageOf(error), { cause: error.cause });
    parcel.reject(Object.assign(own, { id: job.id }));
  } else parcel.reject(error);
}
