import type { Exchange, Exchanged, Remark } from '../../contract/index.js';
import { isRunning } from '../engine/job-row.js';
import { type Steps, sql } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { endedParents } from '../rules/parents.js';
import { backlogQuery, backlogsOf } from './backlog.js';
import { type Bookmarks, lookAhead } from './bookmarks.js';
import { Claimer, claimOf, mostOf } from './claim.js';
import { checkCohort, cohortsOf, completeCohorts } from './completions.js';
import {
  ANCHOR_LANE,
  type Lane,
  lockLane,
  type Reply,
  replyOf,
  shelve,
  unshelvedOf,
} from './lanes.js';
import { settle } from './settle.js';
import { readToken } from './token.js';

/**
 * A worker that drains plain jobs costs two round trips a batch. The first locks the lane and the
 * finished jobs, and reads on from where the last claim stopped. The second writes and commits.
 * Whatever turns out otherwise takes further trips in the same transaction.
 *
 * Gives nothing if the lane has forgotten the turn that was last `answered`.
 */
export function* exchange(
  txn: Txn,
  request: Exchange,
  answered: number,
  bookmarks: Bookmarks,
): Steps<Exchanged | undefined> {
  const { worker, turn, queues } = request;
  const most = mostOf(request);
  // Jobs that a failed try read past are still waiting.
  if (txn.retried) bookmarks.clear();
  const cohorts = txn.retried ? undefined : cohortsOf(request);
  const look = cohorts && most > 0 ? lookAhead(txn, bookmarks, queues, most) : undefined;
  const checks = (cohorts ?? []).map((cohort) => checkCohort(txn, worker, cohort));
  if (look || checks.length > 0) txn.stopWaitingForGuards();
  // The checks go last, so that the server is at them while the driver reads the jobs.
  const [lanes = [], shards = [], ...found] = yield* txn.readAll([
    lockLane(txn, worker, request.lane),
    backlogQuery(txn, queues),
    ...(look?.queries ?? []),
    ...checks,
  ]);
  const guess = look?.guessFrom(found.splice(0, look.queries.length));

  const lane = (lanes[0] as Lane | undefined) ?? (yield* openLane(txn, request));
  if (!lane) return { claims: [], remarks: [], evicted: true };
  if (lane.turn < answered) return undefined;
  if (turn < lane.turn) return { claims: [], remarks: [] };
  const previous = replyOf(lane);
  if (turn === lane.turn) return yield* replay(txn, previous);

  const isQuick = cohorts !== undefined && completeCohorts(txn, cohorts, found);
  const remarks: Remark[] = isQuick ? [] : yield* settle(txn, request);
  const ended = (run: number): number[] =>
    isQuick
      ? (cohorts.find((cohort) => cohort.run === run)?.seqs ?? [])
      : request.outcomes
          .map(({ token }) => readToken(token))
          .flatMap((one) => (one.run === run ? one.seq : []));
  const overdue = yield* shelve(txn, unshelvedOf(previous, ended));

  const claimer = new Claimer(txn, request, lane.pid, bookmarks);
  for (const [queue, backlog] of backlogsOf(txn, queues, shards)) {
    // Of several queues the empty ones are left out, as each would cost a round trip.
    if (backlog.paused || (queues.length > 1 && backlog.waiting <= 0)) bookmarks.delete(queue);
    else yield* claimer.take(queue, backlog, queue === guess?.queue ? guess : undefined);
  }
  // Another worker may have found the queue empty because of our locks.
  if (guess && claimer.hasLeftSomeOf(guess.ahead)) txn.bulletin.ready.add(guess.queue);

  const { claims, hauls, more } = claimer;
  const reply: Reply = { hauls, remarks, more, overdue };
  txn.write(sql`UPDATE ${txn.tables.lanes} SET turn = ${turn}, reply = ${JSON.stringify(reply)}
    WHERE worker = ${worker} AND lane = ${request.lane}`);
  return more ? { claims, remarks, more } : { claims, remarks };
}

function* openLane(txn: Txn, { worker, lane }: Exchange): Steps<Lane | undefined> {
  const [anchor] = yield* txn.read<Lane>(lockLane(txn, worker, ANCHOR_LANE));
  if (anchor) txn.insert(txn.tables.lanes, ['worker', 'lane', 'pid'], [worker, lane, anchor.pid]);
  return anchor;
}

function* replay(txn: Txn, { hauls, remarks, more }: Reply): Steps<Exchanged> {
  const runs = new Map(hauls.flatMap(({ run, seqs }) => seqs.map((seq) => [seq, run])));
  const rows = yield* txn.lockJobs([...runs.keys()]);
  const jobs = rows.filter((job) => isRunning(job) && job.run === runs.get(job.seq));
  const parents = yield* endedParents(txn, jobs);
  const claims = jobs.map((job) => claimOf(job, parents.get(job.seq)));
  return more ? { claims, remarks, more } : { claims, remarks };
}
