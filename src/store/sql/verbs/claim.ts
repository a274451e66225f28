import type { Claim, Exchange, JobRecord } from '../../contract/index.js';
import { samePatch } from '../engine/job-changes.js';
import { BLOCKED, dueAt, Flag, type JobRow, RUNNING, rulesOf, WAITING } from '../engine/job-row.js';
import type { Steps } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { askForLock, isFull, limitLock, lockGate, openLocks } from '../rules/locks.js';
import { put } from '../rules/moves.js';
import { endedParents } from '../rules/parents.js';
import { openRates, rateGate, startOrPark } from '../rules/rates.js';
import { type Backlog, type Ready, readyQuery } from './backlog.js';
import { BOOKMARK_LIFE, type Bookmarks, type Guess } from './bookmarks.js';
import { FEW_RUNNING, type Haul, LARGE_BATCH } from './lanes.js';
import { plainSuffix, tokenOf } from './token.js';

/** Parking gives the worker nothing to do, so one exchange does only so much of it. */
const MOST_PARKED = 1000;

/** The most that an exchange may claim. */
export const mostOf = ({ max, spare = 0 }: Exchange): number => max + spare;

/** Gathers the claims of one exchange. */
export class Claimer {
  readonly claims: Claim[] = [];
  readonly hauls: Haul[] = [];
  more: true | undefined;
  readonly #txn: Txn;
  readonly #request: Exchange;
  readonly #pid: number;
  readonly #bookmarks: Bookmarks;
  /** The last job of each read that was dealt with. */
  readonly #reached = new Set<Ready>();
  #most: number;
  #parked = 0;

  constructor(txn: Txn, request: Exchange, pid: number, bookmarks: Bookmarks) {
    this.#txn = txn;
    this.#request = request;
    this.#pid = pid;
    this.#bookmarks = bookmarks;
    this.#most = mostOf(request);
  }

  hasLeftSomeOf(ready: Ready[]): boolean {
    return ready.length > 0 && !this.#reached.has(ready.at(-1) as Ready);
  }

  *take(queue: string, backlog: Backlog, guess: Guess | undefined): Steps<void> {
    const txn = this.#txn;
    let ready = guess?.bookmark?.jumps === backlog.jumps ? guess.ahead : undefined;
    let until = guess?.bookmark?.until as number;
    for (let wanted = this.#wanted(); wanted > 0; wanted = this.#wanted(), ready = undefined) {
      if (this.#parked >= MOST_PARKED) {
        this.more = true;
        return;
      }
      let drained = false;
      if (!ready) {
        // Behind parked jobs there are mostly more, so each look reaches further than the last.
        const limit = wanted + Math.min(this.#parked, MOST_PARKED - this.#parked);
        ready = yield* txn.lockWith<Ready>(readyQuery(txn, queue, limit));
        drained = ready.length < limit;
        until = performance.now() + BOOKMARK_LIFE;
      }
      const last = yield* this.#start(queue, ready, backlog.running < FEW_RUNNING);
      if (last !== ready.at(-1)) txn.bulletin.ready.add(queue);
      // Below the default priority, any new job would go before the bookmark.
      if (drained || !last || last.tier > 0) this.#bookmarks.delete(queue);
      else
        this.#bookmarks.set(queue, {
          tier: last.tier,
          place: last.place,
          jumps: backlog.jumps,
          until,
        });
      if (drained) return;
    }
  }

  #wanted(): number {
    return Math.max(0, this.#most - this.claims.length);
  }

  /** Starts or parks jobs in order until the worker is full, and gives the last that it dealt with. */
  *#start(queue: string, ready: Ready[], fewRun: boolean): Steps<Ready | undefined> {
    const txn = this.#txn;
    const { worker, max } = this.#request;
    const others = ready.filter((job) => job.plain_keep === null).map((job) => job.seq);
    // A claim takes a lock or a turn at a rate limit, which a job should not hold as it waits for a slot.
    if (others.length > 0) this.#most = max;
    const parents =
      others.length > 0 ? yield* prepare(txn, yield* txn.lockJobs(others)) : undefined;
    const run = txn.back();
    const suffix = plainSuffix(run, queue);
    const haul: Haul = { run, seqs: [] };
    const plain: number[] = [];
    let last: Ready | undefined;
    for (const job of ready) {
      if (this.#wanted() === 0) break;
      last = job;
      if (job.plain_keep === null) {
        const row = txn.jobs.loaded.get(job.seq) as JobRow;
        if (!(yield* mayStart(txn, row))) {
          this.#parked++;
          continue;
        }
        txn.jobs.change(row, { state: RUNNING, worker, run, pid: this.#pid, started_at: txn.now });
        this.claims.push(claimOf(row, parents?.get(row.seq)));
      } else {
        plain.push(job.seq);
        this.claims.push(plainClaim(job, queue, suffix));
      }
      haul.seqs.push(job.seq);
    }
    if (last) this.#reached.add(last);
    if (haul.seqs.length > 0) this.hauls.push(haul);
    if (plain.length === 0) return last;
    haul.unshelved = fewRun && plain.length >= LARGE_BATCH;
    txn.tally.add(queue, WAITING, -plain.length);
    txn.tally.add(queue, RUNNING, plain.length);
    const start = { state: RUNNING, worker, run, pid: this.#pid, started_at: txn.now };
    txn.write(
      samePatch(txn.tables.jobs, plain, haul.unshelved ? start : { ...start, shelf: RUNNING }),
    );
    return last;
  }
}

/** Reads what the rules of these jobs depend on, for all at once, and gives their parents. */
function* prepare(txn: Txn, jobs: JobRow[]): Steps<Map<number, JobRecord[]>> {
  const rules = jobs.map(rulesOf);
  const locks = rules.flatMap(({ lock }) => (lock?.wait === false ? lockGate(lock.key) : []));
  const rates = rules.flatMap(({ rate }) => (rate ? rateGate(rate.key) : []));
  yield* openLocks(txn, locks);
  yield* openRates(txn, rates);
  return yield* endedParents(txn, jobs);
}

/** Takes what the job's rules ask for. False if a rate limit has parked it. */
function* mayStart(txn: Txn, job: JobRow): Steps<boolean> {
  const { lock, rate, unique } = rulesOf(job);
  // It is claimed as busy, which is no start.
  if (lock?.wait === false && (yield* isFull(txn, lock))) return true;
  if (rate && !(yield* startOrPark(txn, job, rate))) {
    put(txn, job, BLOCKED, txn.back(), null);
    return false;
  }
  if (lock) yield* askForLock(txn, job, lock);
  if (lock?.timeout !== undefined) limitLock(txn, job, lock.timeout);
  if (unique?.until === 'started') txn.jobs.change(job, { key_until: null });
  return true;
}

function plainClaim(job: Ready, queue: string, suffix: string): Claim {
  return {
    token: job.seq + suffix,
    id: job.id,
    name: job.name,
    queue,
    args: job.args,
    meta: job.meta ?? undefined,
    attempt: 1,
    tracked: job.plain_keep !== 0,
    dueAt: job.due_at,
    crashes: 0,
    crashesAlone: 0,
    lock: undefined,
    metered: undefined,
    parents: undefined,
  };
}

export function claimOf(job: JobRow, parents: JobRecord[] | undefined): Claim {
  const { lock, rate } = rulesOf(job);
  const busy = lock !== undefined && !(job.flags & (Flag.holdsLock | Flag.lockLapsed));
  return {
    token: tokenOf(job),
    id: job.id,
    name: job.name,
    queue: job.queue,
    args: job.args,
    meta: job.meta ?? undefined,
    attempt: job.attempt,
    tracked: job.keep > 0 || (job.flags & Flag.parent) !== 0,
    dueAt: dueAt(job),
    crashes: job.crashes,
    crashesAlone: job.crashes_alone,
    lock: lock && (busy ? 'busy' : 'held'),
    metered: rate && !busy,
    parents,
  };
}
