import { openQueue } from '../contenders/index.mjs';
import { watchHeap } from '../heap.mjs';
import { Tally } from '../tally.mjs';

export default async function workerMemory(task) {
  const queue = await openQueue(task);
  const tally = new Tally(task.jobs);
  const heap = watchHeap(task.jobs);
  const worker = queue.work(({ n }) => heap.at(tally.ran(n)));
  await tally.allStored(worker);
  await queue.close();
  tally.checkEachRanOnce();
  return heap.figures();
}
