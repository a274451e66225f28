// At a concurrency of 1, the time from one start to the next is one settlement and one claim.
import { openQueue } from '../contenders/index.mjs';
import { warmUpOf } from '../load.mjs';
import { median } from '../statistics.mjs';
import { Tally } from '../tally.mjs';

export default async function claimTime(task) {
  // The job that the parked ones wait for has a slot to itself.
  const queue = await openQueue({ ...task, concurrency: task.kind === 'parked' ? 2 : 1 });
  const tally = new Tally(task.jobs);
  const starts = [];
  const worker = queue.work(({ n }) => {
    starts.push(performance.now());
    tally.ran(n);
  });
  await tally.allStored(worker);
  await worker.stop();
  await queue.close();
  tally.checkEachRanOnce();
  const gaps = starts.slice(1).map((start, index) => start - starts[index]);
  return { claimTime: median(gaps.slice(warmUpOf(task.jobs))) };
}
