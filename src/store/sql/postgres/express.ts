import { StoreError } from '../../../base/errors.js';
import type { Claim, Exchange, Exchanged } from '../../contract/index.js';
import type { Runner } from '../engine/runner.js';
import { raw, type Sql, type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import type { Shortcut } from '../exchanges.js';
import { BOOKMARK_LIFE, type Bookmark, type Bookmarks, firstMarked } from '../verbs/bookmarks.js';
import { mostOf } from '../verbs/claim.js';
import { type Cohort, cohortsOf } from '../verbs/completions.js';
import { plainSuffix } from '../verbs/token.js';
import { BETWEEN_FIELDS, expressName } from './express-function.js';
import { arrayOf } from './wording.js';

/** The function looks jobs up in a list, which stops paying with a long one. */
const MOST_JOBS = 500;
/** After a miss, which wasted a round trip, so many exchanges go the usual way. */
const DETOUR = 32;
/** Of the call's time, how much one try may wait for a lock. It must be less than a last try has. */
const LOCK_SHARE = 1 / 6;

const ISOLATE = raw('SET TRANSACTION ISOLATION LEVEL READ COMMITTED');

/** What the function says of the claims from one queue. */
type Heading = [
  nthQueue: number,
  run: number,
  size: number,
  fromBookmark: boolean,
  /** Null if they are of several priorities. */
  tier: number | null,
  place: number,
  jumps: number,
];

/** The way around the usual exchange, for as long as the jobs are plain. */
export class Express implements Shortcut {
  readonly #runner: Runner;
  readonly #bookmarks: Bookmarks;
  readonly #lockWait: number;
  #latest: { request: Exchange; headings: Heading[] } | undefined;
  #prelude: Sql[] | false | undefined;
  #anyUntracked = false;
  #detour = 0;

  constructor(runner: Runner, bookmarks: Bookmarks) {
    this.#runner = runner;
    this.#bookmarks = bookmarks;
    this.#lockWait = Math.min(Math.ceil(runner.timeout * LOCK_SHARE), 2 ** 31 - 1);
  }

  async exchange(request: Exchange): Promise<Exchanged | undefined> {
    const { turn, outcomes } = request;
    const size = Math.max(outcomes.length, mostOf(request));
    // A lane's first turn makes its row.
    if (turn === 1 || this.#detour-- > 0 || size > MOST_JOBS) return;
    const cohorts = cohortsOf(request, Infinity);
    this.#prelude ??= await this.#runner.read(preludeOfCall);
    const prelude = this.#prelude;
    if (!cohorts || !prelude) return;
    const claims = await this.#runner
      .inOneTrip((txn) => this.#call(txn, prelude, request, cohorts))
      .catch((error: unknown) => this.#refused(error));
    if (claims) return { claims, remarks: [] };
    this.#detour = DETOUR;
    return;
  }

  saw({ claims }: Exchanged): void {
    this.#anyUntracked ||= claims.some((claim) => !claim.tracked);
  }

  /** The function may be gone, or unable to read a lane. The usual way reports what is no fault of its. */
  #refused(error: unknown): undefined {
    if (!(error instanceof StoreError) || error.code === 'STORE_UNAVAILABLE') throw error;
    this.#prelude = undefined;
  }

  *#call(
    txn: Txn,
    prelude: Sql[],
    request: Exchange,
    cohorts: Cohort[],
  ): Steps<Claim[] | undefined> {
    const { worker, lane, turn, queues } = request;
    const most = mostOf(request);
    const marked = most > 0 ? firstMarked(this.#bookmarks, queues) : undefined;
    const mark = marked === undefined ? undefined : this.#bookmarks.get(marked);
    const row = yield* txn.ask<{ answer: string | null }>(
      ...prelude,
      sql`SELECT ${raw(expressName(txn.tables))}(${this.#lockWait}, ${worker}, ${lane}, ${turn},
        ${this.#clearTurn(request, cohorts)}, ${txn.shard()}, ${txn.lastPlace}, ${completionsOf(cohorts)},
        ${flag(this.#anyUntracked)}, ${arrayOf(queues)}, ${most},
        ${marked ?? null}, ${mark?.tier ?? 0}, ${mark?.place ?? 0}, ${mark?.jumps ?? 0}) AS answer`,
    );
    if (!row?.answer) return undefined;
    const fields = row.answer.split(BETWEEN_FIELDS);
    const [place, headings] = JSON.parse(fields[0] as string) as [number, Heading[]];
    txn.pass(place);
    this.#latest = { request, headings };
    if (marked !== undefined) this.#bookmarks.delete(marked);
    const claims = claimsOf(fields, headings, queues);
    if (claims?.length === most && most > 0) this.#mark(queues, headings.at(-1) as Heading, mark);
    return claims;
  }

  /** The lane's turn before, if all that it claimed ends now, so that none is left to shelve. */
  #clearTurn({ worker, lane }: Exchange, cohorts: Cohort[]): number {
    const latest = this.#latest;
    if (latest?.request.worker !== worker || latest.request.lane !== lane) return -1;
    const ends = ([, run, size]: Heading): boolean =>
      cohorts.some((cohort) => cohort.run === run && cohort.seqs.length === size);
    return latest.headings.every(ends) ? latest.request.turn : -1;
  }

  #mark(queues: string[], heading: Heading, old: Bookmark | undefined): void {
    const [nth, , , fromBookmark, tier, place, jumps] = heading;
    const until = fromBookmark && old ? old.until : performance.now() + BOOKMARK_LIFE;
    // Below the default priority, any new job would go before the bookmark.
    if (tier === null || tier > 0) return;
    this.#bookmarks.set(queues[nth - 1] as string, { tier, place, jumps, until });
  }
}

const flag = (value: boolean): Sql => raw(`${value}`);

/** The function's arguments from `done` to `results`. */
function completionsOf(cohorts: Cohort[]): Sql {
  const only = cohorts.length === 1 ? cohorts[0] : undefined;
  const seqs = only?.seqs ?? cohorts.flatMap((cohort) => cohort.seqs);
  const runs = only ? [] : cohorts.flatMap((cohort) => cohort.seqs.map(() => cohort.run));
  const results = cohorts.some(hasResults)
    ? arrayOf(cohorts.flatMap((cohort) => cohort.results.map((result) => result ?? null)))
    : raw('NULL');
  const queues = cohorts.map((cohort) => cohort.queue);
  const sizes = cohorts.map((cohort) => cohort.seqs.length);
  return sql`${wholeNumbers(seqs)}, ${only?.run ?? null}, ${wholeNumbers(runs)}, ${flag(isRising(seqs))},
    ${arrayOf(queues)}, ${wholeNumbers(sizes)}, ${results}`;
}

const wholeNumbers = (numbers: number[]): Sql => raw(`'{${JSON.stringify(numbers).slice(1, -1)}}'`);

const hasResults = ({ results }: Cohort): boolean => results.some((one) => one !== undefined);

const isRising = (seqs: number[]): boolean =>
  seqs.every((seq, at) => at === 0 || seq > (seqs[at - 1] as number));

/** Gives nothing if a job has the separator in its text. The usual exchange then repeats the answer. */
function claimsOf(fields: string[], headings: Heading[], queues: string[]): Claim[] | undefined {
  const claims: Claim[] = [];
  let at = 1;
  for (const [nth, run, size] of headings) {
    const queue = queues[nth - 1] as string;
    const suffix = plainSuffix(run, queue);
    for (let left = size; left > 0; left--) {
      claims.push({
        token: fields[at++] + suffix,
        tracked: fields[at++] !== '0',
        dueAt: Number(fields[at++]),
        id: fields[at++] as string,
        name: fields[at++] as string,
        meta: fields[at++] || undefined,
        args: fields[at++] as string,
        queue,
        attempt: 1,
        crashes: 0,
        crashesAlone: 0,
      });
    }
  }
  return at === fields.length ? claims : undefined;
}

/**
 * The statements that must go before a call, which are mostly none. False if whoever made the tables by
 * hand has left the function out, or kept it from this user.
 */
function* preludeOfCall(txn: Txn): Steps<Sql[] | false> {
  const found = yield* txn.ask(
    sql`SELECT current_setting('default_transaction_isolation') AS isolation FROM pg_proc
      WHERE proname = ${expressName(txn.tables)}
      AND pg_function_is_visible(oid) AND has_function_privilege(oid, 'EXECUTE')`,
  );
  if (!found) return false;
  return found.isolation === 'read committed' ? [] : [ISOLATE];
}
