import type { Claim, Exchange, Exchanged } from '../../contract/index.js';
import type { Runner } from '../engine/runner.js';
import { raw, type Steps, sql } from '../engine/statement.js';
import { fromStored } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';
import type { Shortcut } from '../store.js';
import { BOOKMARK_LIFE, type Bookmark, type Bookmarks, firstMarked } from '../verbs/backlog.js';
import { plainSuffix, readToken } from '../verbs/token.js';
import { expressName } from './express-function.js';
import { arrayOf } from './wording.js';

/** The function looks each job up in a list, which stops paying with a long one. */
const MOST_JOBS = 500;
/** After a miss, which wasted a round trip, so many exchanges go the usual way. */
const DETOUR = 32;

/** One queue's claims, column by column. */
interface Haul {
  queue: string;
  run: number;
  claims: [
    seqs: number[],
    ids: string[],
    names: string[],
    metas: (string | null)[],
    args: string[],
    dueAts: number[],
    keeps: number[],
  ];
  /** They were read from the bookmark. */
  marked: boolean;
  /** Where the next claim can start. */
  stop: Omit<Bookmark, 'until'> | null;
}

/** The way around the usual exchange, for as long as the jobs are plain. */
export class Express implements Shortcut {
  readonly #runner: Runner;
  readonly #bookmarks: Bookmarks;
  #isInstalled: boolean | undefined;
  #anyUntracked = false;
  #detour = 0;

  constructor(runner: Runner, bookmarks: Bookmarks) {
    this.#runner = runner;
    this.#bookmarks = bookmarks;
  }

  async exchange(request: Exchange): Promise<Exchanged | undefined> {
    // A lane's first turn makes its row.
    if (request.turn === 1 || this.#detour-- > 0 || !isPlain(request)) return undefined;
    this.#isInstalled ??= await this.#runner.read(mayCall);
    if (!this.#isInstalled) return undefined;
    const claims = await this.#runner.inOneTrip((txn) => this.#call(txn, request));
    if (claims) return { claims, remarks: [] };
    this.#detour = DETOUR;
    // The usual exchange may have claimed the job that was missed.
    this.#anyUntracked = true;
    return undefined;
  }

  *#call(txn: Txn, request: Exchange): Steps<Claim[] | undefined> {
    const { worker, lane, turn, outcomes, queues, max } = request;
    const tokens = outcomes.map(({ token }) => readToken(token));
    const results = outcomes.map((one) => (one.kind === 'complete' ? (one.result ?? null) : null));
    const marked = firstMarked(this.#bookmarks, queues);
    const mark = marked === undefined ? undefined : this.#bookmarks.get(marked);
    const [row] = yield* txn.read<{ answer: string | null }>(
      sql`SELECT ${raw(expressName(txn.tables))}(${worker}, ${lane}, ${turn}, ${txn.shard()}, ${txn.lastPlace},
        ${arrayOf(tokens.map(({ seq }) => seq))}, ${arrayOf(tokens.map(({ run }) => run))},
        ${results.some((result) => result !== null) ? arrayOf(results) : null}, ${raw(`${this.#anyUntracked}`)},
        ${arrayOf(queues)}, ${max}, ${marked ?? null}, ${mark?.tier ?? 0}, ${mark?.place ?? 0}, ${mark?.jumps ?? 0}
      ) AS answer`,
    );
    if (!row?.answer) return undefined;
    const { place, hauls } = JSON.parse(row.answer) as { place: number; hauls: Haul[] };
    txn.pass(place);
    if (max > 0 && marked !== undefined) this.#bookmarks.delete(marked);
    return hauls.flatMap((haul) => this.#read(haul, mark));
  }

  #read({ claims, stop, marked, run, ...haul }: Haul, mark: Bookmark | undefined): Claim[] {
    const [seqs, ids, names, metas, args, dueAts, keeps] = claims;
    const queue = fromStored(haul.queue);
    const until = marked && mark ? mark.until : performance.now() + BOOKMARK_LIFE;
    if (stop) this.#bookmarks.set(queue, { ...stop, until });
    this.#anyUntracked ||= keeps.includes(0);
    const suffix = plainSuffix(run, queue);
    return seqs.map((seq, at) => ({
      token: seq + suffix,
      id: fromStored(ids[at] as string),
      name: fromStored(names[at] as string),
      queue,
      args: fromStored(args[at] as string),
      meta: metas[at] === null ? undefined : fromStored(metas[at] as string),
      attempt: 1,
      tracked: keeps[at] !== 0,
      dueAt: dueAts[at],
    }));
  }
}

function isPlain({ updates, outcomes, max }: Exchange): boolean {
  if (updates.length > 0 || outcomes.length > MOST_JOBS || max > MOST_JOBS) return false;
  return outcomes.every(({ kind, token }) => kind === 'complete' && token.includes(':'));
}

/** Whoever made the tables by hand may have left the function out, or kept it from this user. */
function* mayCall(txn: Txn): Steps<boolean> {
  const found = yield* txn.read(
    sql`SELECT 1 FROM pg_proc WHERE proname = ${expressName(txn.tables)}
      AND pg_function_is_visible(oid) AND has_function_privilege(oid, 'EXECUTE')`,
  );
  return found.length > 0;
}
