// Puts the jobs in the store, and any backlog, for a later step to find.
import { openQueue } from '../contenders/index.mjs';
import { argumentsOf, inBatches, perSecond } from '../load.mjs';

export default async function fill(task) {
  const { jobs, kind, backlog } = task;
  const queue = await openQueue(task);
  // Ahead of the timed jobs, where it is most in the way. A ready backlog would run in their place.
  if (backlog && kind !== 'ready') await queue.addBacklog(kind, backlog);
  // Connects, which is not to be timed.
  await queue.waiting();
  const start = performance.now();
  await inBatches(jobs, (list) => queue.addMany(list), argumentsOf(task));
  const enqueueRate = perSecond(jobs, start);
  if (backlog && kind === 'ready') await queue.addBacklog(kind, backlog);
  await queue.close();
  return { enqueueRate };
}
