// One worker empties a full queue. The clock stops when the last job's end is stored.
import assert from 'node:assert/strict';
import { openQueue } from '../contenders/index.mjs';
import { perSecond, warmUpOf } from '../load.mjs';
import { Tally } from '../tally.mjs';

export default async function drain(task) {
  const { jobs, keys } = task;
  const queue = await openQueue(task);
  const tally = new Tally(jobs);
  const warmUp = warmUpOf(jobs);
  const latestOfKey = new Int32Array(keys ?? 0);
  let overtaken = 0;
  let start;
  const worker = queue.work(({ n }) => {
    if (tally.ran(n) === warmUp) start = performance.now();
    if (!keys) return;
    if (n < latestOfKey[n % keys]) overtaken++;
    latestOfKey[n % keys] = n;
  });
  await tally.allStored(worker);
  const rate = perSecond(jobs - warmUp, start);
  await worker.stop();
  await queue.close();
  tally.checkEachRanOnce();
  assert.equal(overtaken, 0, 'Jobs of one key ran out of order.');
  return { rate, resident: process.resourceUsage().maxRSS / 1024 };
}
