import type { JobRecord, Promoted } from '../contract/index.js';
import { recordOf } from './entry.js';
import type { Space } from './space.js';

export function promote(space: Space, options: { limit: number; report: boolean }): Promoted {
  const { queues, locks, rates } = space;
  const { delayed } = queues.inState;
  const now = space.now();

  const jobs: JobRecord[] = [];
  for (let left = options.limit; left > 0; left--) {
    const job = delayed.due(now);
    if (!job) break;
    space.advance(job);
    if (options.report) jobs.push(recordOf(job));
  }

  for (let left = options.limit; left > 0; left--) {
    const job = locks.lapsing.due(now);
    if (!job) break;
    if (job.run) job.run.lockLapsed = true;
    space.unlock(job);
  }

  const unparked = rates.letGo(now, options.limit);
  const front = queues.front(unparked.length);
  for (const job of unparked) space.advance(job, front());

  const moments = [delayed, locks.lapsing, rates.opening].map((list) => list.first?.rank[0]);
  const next = Math.min(...moments.map((moment) => moment ?? Infinity));
  return next === Infinity ? { jobs } : { jobs, nextIn: Math.max(0, next - now) };
}
