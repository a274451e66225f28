// A drain with the handler in warm child processes.
import assert from 'node:assert/strict';
import { openQueue } from '../contenders/index.mjs';
import { perSecond, warmUpOf } from '../load.mjs';
import { Tally } from '../tally.mjs';

export default async function drainIsolated(task) {
  const { jobs, concurrency } = task;
  const queue = await openQueue(task);
  const tally = new Tally(jobs);
  const runsByProcess = new Map();
  let start;
  let warmUp;
  const worker = queue.workIsolated(([n, pid, runs]) => {
    runsByProcess.set(pid, Math.max(runs, runsByProcess.get(pid) ?? 0));
    // The children are warm only when the last has loaded, and the first may be well under way by then.
    if (runsByProcess.size === concurrency) warmUp ??= tally.count + warmUpOf(jobs);
    if (tally.ran(n) === warmUp) start = performance.now();
  });
  await tally.allStored(worker);
  const rate = perSecond(jobs - warmUp, start);
  assert(start, 'The jobs ran out before every child was warm.');
  await worker.stop();
  await queue.close();
  tally.checkEachRanOnce();
  const runs = [...runsByProcess.values()].reduce((sum, count) => sum + count);
  assert.equal(runs, jobs, 'The children ran more jobs than were completed.');
  assert(!runsByProcess.has(process.pid), 'Jobs ran in the worker itself.');
  return { rate };
}
