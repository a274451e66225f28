import type {
  Claim,
  Exchange,
  Exchanged,
  JobRecord,
  Outcome,
  Remark,
  Retry,
  Update,
} from '../contract/index.js';
import { dueAt, type Entry } from './entry.js';
import type { Space } from './space.js';
import type { Member } from './workers.js';

/** Parking gives the worker nothing to do, so one exchange does only so much of it. */
const MOST_PARKED = 1000;

export function exchange(space: Space, worker: Member | undefined, request: Exchange): Exchanged {
  if (!worker) return { claims: [], remarks: [], evicted: true };
  const latest = worker.lanes.get(request.lane);
  if (latest && request.turn <= latest.turn) {
    return request.turn === latest.turn ? copyOf(latest.reply) : { claims: [], remarks: [] };
  }

  for (const update of request.updates) apply(space, worker.held.get(update.token), update);

  const remarks: Remark[] = [];
  const front = space.queues.front(request.outcomes.length);
  for (const outcome of request.outcomes) {
    const job = worker.held.get(outcome.token);
    worker.held.delete(outcome.token);
    const kind = job ? settle(space, job, outcome, front()) : 'stale';
    if (kind) remarks.push({ token: outcome.token, kind });
  }

  const reply = { ...claim(space, worker, request), remarks };
  worker.lanes.set(request.lane, { turn: request.turn, reply });
  return copyOf(reply);
}

function copyOf(reply: Exchanged): Exchanged {
  return { ...reply, claims: [...reply.claims], remarks: [...reply.remarks] };
}

function apply(space: Space, job: Entry | undefined, update: Update): void {
  if (!job?.run) return;
  job.progress = update.progress ?? job.progress;
  job.pid = update.pid ?? job.pid;
  job.run.alone = update.alone ?? job.run.alone;
  if (update.lockFor !== undefined) space.limitLock(job, update.lockFor);
}

function settle(
  space: Space,
  job: Entry,
  outcome: Outcome,
  front: number,
): Remark['kind'] | undefined {
  const { cancelAsked, lockLapsed } = job.run ?? {};
  if (cancelAsked && outcome.kind !== 'cancel') {
    space.end(job, 'cancelled');
    return 'cancelled';
  }
  switch (outcome.kind) {
    case 'complete':
      job.result = outcome.result;
      job.error = undefined;
      space.totals.processed++;
      space.end(job, 'completed');
      break;
    case 'fail':
      job.error = outcome.error;
      space.totals.processed++;
      space.end(job, 'failed');
      break;
    case 'cancel':
      job.error = outcome.error ?? job.error;
      space.end(job, 'cancelled');
      break;
    case 'gate':
      job.lock ??= outcome.lock;
      job.rate ??= outcome.rate;
      space.putBack(job, front);
      break;
    case 'release':
      space.putBack(job, front);
      break;
    case 'retry':
      retry(space, job, outcome);
  }
  return lockLapsed ? 'lock-lapsed' : undefined;
}

function retry(space: Space, job: Entry, outcome: Retry): void {
  space.queues.take(job);
  if (outcome.error) job.attempt++;
  job.error = outcome.error ?? job.error;
  job.args = outcome.args ?? job.args;
  job.meta = outcome.meta ?? job.meta;
  job.queue = outcome.queue ?? job.queue;
  job.runAt = space.now() + outcome.delay;
  space.putBack(job);
}

function claim(space: Space, worker: Member, request: Exchange): Omit<Exchanged, 'remarks'> {
  const claims: Claim[] = [];
  const now = space.now();
  let parked = 0;
  for (const queue of request.queues) {
    while (claims.length < request.max) {
      const job = space.queues.next(queue);
      if (!job) break;
      if (parked === MOST_PARKED) return { claims, more: true };
      const busy = space.locks.isBusy(job);
      const opensAt = job.rate && !busy ? space.rates.startOrPark(job, job.rate, now) : undefined;
      if (opensAt === undefined) {
        claims.push(start(space, worker, job, busy, now));
        continue;
      }
      space.queues.put(job, 'blocked');
      space.notices.due(opensAt - now);
      parked++;
    }
  }
  return { claims };
}

function start(space: Space, worker: Member, job: Entry, busy: boolean, now: number): Claim {
  const token = String(space.queues.back());
  worker.held.set(token, job);
  space.queues.put(job, 'running');
  job.run = { token };
  job.worker = worker.profile.id;
  job.pid = worker.profile.pid;
  job.startedAt = now;
  if (!busy) {
    space.locks.ask(job);
    if (job.lock?.timeout !== undefined) space.limitLock(job, job.lock.timeout);
    if (job.unique?.until === 'started') space.keys.free(job);
  }
  return {
    token,
    id: job.id,
    name: job.name,
    queue: job.queue,
    args: job.args,
    meta: job.meta,
    attempt: job.attempt,
    tracked: job.keep > 0 || Boolean(job.dependents?.size),
    dueAt: dueAt(job),
    crashes: job.crashes,
    crashesAlone: job.crashesAlone,
    lock: job.lock && (busy ? 'busy' : 'held'),
    metered: job.rate && !busy,
    parents: job.parents?.links.map((link) => ({ ...(link.ended as JobRecord) })),
  };
}
