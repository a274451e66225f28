// Every key is new, so the cache must forget as fast as it learns.
import { openCache } from '../contenders/index.mjs';
import { watchHeap } from '../heap.mjs';
import { argumentsOf, fromCallers } from '../load.mjs';

const DEFAULT_BOUND = 64 * 2 ** 20;

export default async function cacheMemory(task) {
  const cache = await openCache({ ...task, maxBytes: Math.ceil(DEFAULT_BOUND * task.scale) });
  const valueFor = argumentsOf(task);
  const heap = watchHeap(task.calls);
  await fromCallers(1, task.calls, async (n) => {
    await cache.fetch(`user:${n}`, () => valueFor(n));
    heap.at(n + 1);
  });
  await cache.close();
  return heap.figures();
}
