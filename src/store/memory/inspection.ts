import { invalid } from '../../base/options.js';
import {
  hasEnded,
  type Inspection,
  type JobFilter,
  type JobRecord,
  type JobState,
  matcher,
} from '../contract/index.js';
import { type Entry, recordOf } from './entry.js';
import type { Rank } from './ordered.js';
import { attach } from './parents.js';
import type { Space } from './space.js';
import type { Steps } from './steps.js';
import type { Roster } from './workers.js';

export function inspectionOf(space: Space, roster: Roster): Steps<Inspection> {
  const { queues, records, keys } = space;

  const select = (state: JobState, filter: JobFilter): Entry[] =>
    queues.listOf(state, filter.queue).items().filter(matcher(filter));

  return {
    get: (ids, options) =>
      ids.map((id) => {
        const job = records.tracked(id);
        if (job && options?.watch && !hasEnded(job.state)) job.watched = true;
        return job && recordOf(job);
      }),

    list(state, filter, page) {
      const jobs: JobRecord[] = [];
      const matches = matcher(filter);
      for (const { item, rank } of queues.listOf(state, filter.queue).from(rankAt(page.cursor))) {
        if (!matches(item) || records.hasExpired(item)) continue;
        if (jobs.length >= page.limit) return { jobs, cursor: rank.join(':') };
        jobs.push(recordOf(item));
      }
      return { jobs };
    },

    counts: () => ({
      queues: queues.counts(),
      failed: queues.inState.failed.size,
      totals: { ...space.totals },
    }),

    cancel(id) {
      const job = records.tracked(id);
      if (!job || hasEnded(job.state)) return false;
      if (job.state === 'running') roster.askToCancel(job);
      else space.end(job, 'cancelled');
      return true;
    },

    forget(id) {
      const job = records.tracked(id);
      if (job) space.forget(job);
      return job !== undefined;
    },

    remove(state, filter) {
      let count = 0;
      // Dependents go before their parents, so that they are removed and not failed.
      for (const job of select(state, filter).sort((a, b) => b.born - a.born)) {
        if (job.state !== state) continue;
        if (state !== 'failed') space.end(job, 'cancelled');
        space.erase(job);
        count++;
      }
      return count;
    },

    retry(filter) {
      const jobs = select('failed', filter).reverse();
      for (const job of jobs) revive(space, job);
      return jobs.length;
    },

    runNow(filter) {
      const jobs = select('delayed', filter);
      for (const job of jobs) {
        job.runAt = Math.min(space.now(), job.runAt ?? Infinity);
        space.advance(job);
      }
      return jobs.length;
    },

    pause(queue, paused) {
      queues.pause(queue, paused);
      if (queues.next(queue)) space.notices.ready(queue);
    },

    dropQueue: (queue) => queues.drop(queue),
    locks: (query) => space.locks.list(query),
    cached: (key) => keys.cached(key),
    invalidate: (key) => keys.invalidate(key),
  };
}

function revive(space: Space, job: Entry): void {
  job.error = job.meta = job.progress = job.worker = undefined;
  job.pid = job.runAt = job.startedAt = job.finishedAt = undefined;
  job.attempt = 1;
  job.crashes = job.crashesAlone = 0;
  job.serial = space.queues.back();
  job.enqueuedAt = space.now();
  for (const link of job.parents?.links ?? []) {
    const parent = space.records.tracked(link.id);
    // A job that took the id of a forgotten parent may be waiting for this very job.
    if (parent && parent.born < job.born) attach(link, parent);
  }
  space.begin(job);
}

function rankAt(cursor: string | undefined): Rank | undefined {
  if (cursor === undefined) return undefined;
  const parts = /^(-?\d+):(-?\d+)$/.exec(cursor);
  if (!parts) throw invalid('cursor', 'the cursor of an earlier page', cursor);
  return [Number(parts[1]), Number(parts[2])];
}
