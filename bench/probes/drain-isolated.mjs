// A drain with the handler in warm child processes.
import assert from 'node:assert/strict';
import { openQueue } from '../contenders/index.mjs';
import { perSecond, warmUpOf } from '../load.mjs';
import { Tally } from '../tally.mjs';

export default async function drainIsolated(task) {
  const { jobs } = task;
  const queue = await openQueue(task);
  const tally = new Tally(jobs);
  const warmUp = warmUpOf(jobs);
  const runsByProcess = new Map();
  let start;
  const worker = queue.workIsolated(([n, pid, runs]) => {
    runsByProcess.set(pid, Math.max(runs, runsByProcess.get(pid) ?? 0));
    if (tally.ran(n) === warmUp) start = performance.now();
  });
  await tally.allStored(worker);
  const rate = perSecond(jobs - warmUp, start);
  await worker.stop();
  await queue.close();
  tally.checkEachRanOnce();
  const runs = [...runsByProcess.values()].reduce((sum, count) => sum + count);
  assert.equal(runs, jobs, 'The children ran more jobs than were completed.');
  assert(!runsByProcess.has(process.pid), 'Jobs ran in the worker itself.');
  return { rate };
}
