import assert from 'node:assert/strict';
import { Trial } from '../../../src/testing/conformance/trial.js';
import { HOUR, QUEUES, WORKERS } from './commands.js';

const STATES = ['waiting', 'delayed', 'blocked', 'running', 'completed', 'failed', 'cancelled'];
const UNFINISHED = STATES.slice(0, 4);

const at = (list, pick) => list[pick % list.length];
const byId = (a, b) => a.id.localeCompare(b.id);
const isParentFailure = (error) => error?.code === 'PARENT_FAILED';

/** What the contract fixes of a record. Of several parents that fail, it may name any. */
function fixed(job) {
  if (!job) return undefined;
  const { id, name, queue, args, meta, priority, state, attempt, result, parents } = job;
  const error = isParentFailure(job.error) ? 'parent' : job.error?.message;
  const run = state === 'running' && [job.worker, job.progress];
  return { id, name, queue, args, meta, priority, state, attempt, result, parents, error, run };
}

/** Plays commands on one store. Each gives what it saw, without tokens and moments. */
export class Player {
  ids = [];
  forgotten = new Set();
  /** The jobs that were ever given a rate rule. */
  metered = new Set();
  /** Each has its `hand`, the claims that it `holds`, and a token that it has `spent`. */
  workers = [];
  step = 0;

  constructor(store) {
    this.trial = new Trial(store);
  }

  get inspection() {
    return this.trial.store.inspection;
  }

  async worker(index) {
    this.workers[index] ??= { hand: await this.trial.worker({ queues: QUEUES }), holds: [] };
    return this.workers[index];
  }

  play(command) {
    this.step++;
    return this[command.op](command);
  }

  async add({ jobs }) {
    const batch = jobs.map(({ tracked, sameAs, delayed, parents, ...rules }, index) => {
      const earlier = [...this.ids];
      const old = sameAs === undefined ? undefined : at(earlier, sameAs);
      // Only an id that is still taken is given again, so that an id names one job in a run.
      const taken = old && this.taken.has(old);
      const id = taken ? old : `modeljob${this.step}x${index}`;
      if (!taken) this.ids.push(id);
      const parentIds = earlier.length
        ? parents?.picks.map((pick) => at(earlier, pick))
        : undefined;
      return {
        ...rules,
        id,
        ownId: true,
        args: `[${this.step},${index}]`,
        meta: index === 0 ? `{"step":${this.step}}` : undefined,
        keep: tracked || rules.unique?.cache ? 3 * HOUR : 0,
        delay: delayed ? HOUR : undefined,
        parents: parentIds && { ids: [...new Set(parentIds)], runAnyway: parents.runAnyway },
      };
    });
    const answers = await this.trial.store.jobs.add(batch);
    for (const [index, { id, rate }] of batch.entries()) {
      if (rate) this.metered.add(answers[index].id ?? id);
    }
    return answers;
  }

  async exchange({ worker: index, updates, outcomes, queues, max, resend, stale }) {
    const worker = await this.worker(index);
    const { holds } = worker;
    const names = new Map(holds.map(({ token, id }) => [token, id]));
    const request = worker.hand.request({ queues, max });
    for (const { pick, alone } of holds.length ? updates : []) {
      const { token } = at(holds, pick);
      request.updates.push({ token, progress: `${this.step}`, alone: alone || undefined });
    }
    if (stale && worker.spent) request.outcomes.push({ kind: 'release', token: worker.spent });
    for (const outcome of outcomes) {
      const [claim] = holds.splice(outcome.pick % holds.length, 1);
      if (!claim) break;
      request.outcomes.push({ ...this.verdict(claim, outcome), token: claim.token });
      worker.spent = claim.token;
    }
    const reply = await this.trial.store.jobs.exchange(request);
    if (resend) {
      const again = await this.trial.store.jobs.exchange(request);
      assert.deepEqual([again.claims, again.remarks], [reply.claims, reply.remarks]);
    }
    holds.push(...reply.claims);
    return {
      remarks: reply.remarks.map(({ token, kind }) => `${names.get(token)} ${kind}`).sort(),
      claims: reply.claims.map((claim) => this.fixedClaim(claim)),
    };
  }

  verdict(claim, { kind, delayed, queue, lock }) {
    const error = { name: 'Error', message: `step ${this.step}` };
    const delay = delayed ? HOUR : 0;
    if (kind === 'complete') return { kind, result: `${this.step}` };
    if (kind === 'fail') return { kind, error };
    if (kind === 'snooze') return { kind: 'retry', delay };
    if (kind === 'retry') return { kind, delay, error, queue, meta: `{"retry":${this.step}}` };
    if (kind === 'gate') return claim.lock ? { kind: 'release' } : { kind, lock };
    return { kind };
  }

  fixedClaim({ id, name, queue, args, meta, attempt, lock, ...claim }) {
    return {
      ...{ id, name, queue, args, meta, attempt, lock },
      tracked: this.forgotten.has(id) || claim.tracked,
      crashes: [claim.crashes ?? 0, claim.crashesAlone ?? 0],
      metered: Boolean(claim.metered),
      parents: (claim.parents ?? []).map(({ id, state, result }) => ({ id, state, result })),
    };
  }

  /** A worker with a lease that is over at once takes some jobs, and is swept. */
  async die({ worker: count }) {
    const hand = await this.trial.mortal();
    const { claims } = await hand.exchange({ queues: QUEUES, max: count + 1 });
    if (claims[1]) await hand.update(claims[1], { alone: true });
    if (claims[2]) await this.inspection.cancel(claims[2].id);
    const swept = (await this.trial.sweep(hand)).map(({ id }) => id).sort();
    return { claims: claims.map((claim) => this.fixedClaim(claim)), swept };
  }

  async leave({ worker: index }) {
    await this.trial.store.workers.leave((await this.worker(index)).hand.profile.id);
    this.workers[index] = undefined;
  }

  cancel({ pick }) {
    return this.inspection.cancel(at(this.ids, pick) ?? 'none');
  }

  async forget({ pick }) {
    const id = at(this.ids, pick) ?? 'none';
    this.forgotten.add(id);
    return this.inspection.forget(id);
  }

  /** A filter for one of the jobs in this state. */
  one(state, pick) {
    return { ids: [at(this.seen?.[state] ?? [], pick)?.id ?? 'none'] };
  }

  remove({ state, pick }) {
    return this.inspection.remove(state, this.one(state, pick));
  }

  async retry({ pick }) {
    const filter = this.one('failed', pick);
    const parents = at(this.seen?.failed ?? [], pick)?.parents ?? [];
    // What a job makes of a parent that has gone since is left open.
    if ((await this.inspection.get(parents)).includes(undefined)) return undefined;
    return this.inspection.retry(filter);
  }

  async runNow({ pick }) {
    const count = await this.inspection.runNow(this.one('delayed', pick));
    await this.trial.promote();
    return count;
  }

  pause({ queue, paused }) {
    return this.inspection.pause(queue, paused);
  }

  invalidate() {
    return this.inspection.invalidate('cached');
  }

  get taken() {
    return new Set(
      UNFINISHED.concat('completed')
        .flatMap((s) => this.seen?.[s] ?? [])
        .map(({ id }) => id),
    );
  }

  /** All that can be seen of the store. `order` and `locks` hold the orders of queues and lines. */
  async look() {
    const { inspection, trial } = this;
    const [lists, lines, records, counts, locks, cached] = await Promise.all([
      Promise.all(STATES.map((state) => trial.list(state))),
      Promise.all(QUEUES.map((queue) => trial.ids('waiting', { queue }))),
      inspection.get(this.ids),
      inspection.counts(),
      inspection.locks({ limit: 10 }),
      inspection.cached('cached'),
    ]);
    this.seen = {
      ...Object.fromEntries(STATES.map((state, i) => [state, lists[i].map(fixed).sort(byId)])),
      order: lines,
      tracked: records.map(fixed),
      counts: {
        ...counts,
        queues: counts.queues
          .map(({ oldestAt, ...queue }) => queue)
          .filter((queue) => queue.paused || UNFINISHED.some((state) => queue[state] > 0)),
      },
      locks: locks
        .map((lock) => ({ ...lock, holders: [...lock.holders].sort(byId) }))
        .sort((a, b) => a.key.localeCompare(b.key)),
      cached: cached && [cached.id, cached.result, cached.freshFor > 0],
    };
    return this.seen;
  }

  /** Runs all that can run, and removes what a rate limit holds back. */
  async drain() {
    for (let index = 0; index < WORKERS; index++) await this.leave({ worker: index });
    for (const queue of QUEUES) await this.inspection.pause(queue, false);
    const hand = await this.trial.worker({ queues: QUEUES });
    for (let moved = 1; moved > 0; ) {
      moved = await this.inspection.runNow({});
      await this.trial.promote();
      const claims = await hand.takeAll();
      await hand.exchange({ outcomes: claims.map(({ token }) => ({ kind: 'complete', token })) });
      moved += claims.length;
      if (moved > 0) continue;
      // One at a time, and only if a rate is what holds it: all others must come free by themselves.
      const parked = await this.parkedByRate();
      if (parked) moved = await this.inspection.remove('blocked', { ids: [parked] });
    }
  }

  async parkedByRate() {
    const blocked = await this.trial.list('blocked');
    const blockedIds = new Set(blocked.map(({ id }) => id));
    const locks = await this.inspection.locks({ limit: 10 });
    const inLine = new Set(locks.flatMap(({ next }) => next));
    const isFree = ({ id, parents = [] }) =>
      !inLine.has(id) && !parents.some((parent) => blockedIds.has(parent));
    return blocked.filter(isFree).find(({ id }) => this.metered.has(id))?.id;
  }
}
