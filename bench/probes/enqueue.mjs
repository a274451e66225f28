// Jobs go in one a call from `callers` at once, or else a batch a call from one caller.
import assert from 'node:assert/strict';
import { openQueue } from '../contenders/index.mjs';
import { argumentsOf, fromCallers, inBatches, perSecond, warmUpOf } from '../load.mjs';

export default async function enqueue(task) {
  const { jobs, callers } = task;
  const queue = await openQueue(task);
  const argsOf = argumentsOf(task);
  const send = (count) =>
    callers
      ? fromCallers(callers, count, (n) => queue.add(argsOf(n)))
      : inBatches(count, (list) => queue.addMany(list), argsOf);
  await send(warmUpOf(jobs));
  const start = performance.now();
  await send(jobs);
  const enqueueRate = perSecond(jobs, start);
  assert.equal(await queue.waiting(), warmUpOf(jobs) + jobs, 'Not every job is there just once.');
  await queue.close();
  return { enqueueRate };
}
