// One job at a time goes to an idle worker. Timed from the call, or from the end of its `delay`.
import { setTimeout as sleep } from 'node:timers/promises';
import { openQueue } from '../contenders/index.mjs';
import { argumentsOf, warmUpOf } from '../load.mjs';
import { median, percentile } from '../statistics.mjs';
import { Tally } from '../tally.mjs';

/** Long enough for a worker to finish with one job and go back to waiting. */
const IDLE = 2;

export default async function latency(task) {
  const { jobs, delay } = task;
  const queue = await openQueue(task);
  const argsOf = argumentsOf(task);
  const tally = new Tally(jobs);
  const waits = [];
  let started;
  const worker = queue.work(({ n }) => {
    started(performance.now());
    tally.ran(n);
  });
  async function send() {
    for (let n = 0; n < jobs; n++) {
      await sleep(IDLE);
      const start = new Promise((resolve) => {
        started = resolve;
      });
      const dueAt = performance.now() + (delay ?? 0);
      await queue.add(argsOf(n), delay && { delay });
      waits.push((await start) - dueAt);
    }
  }
  await Promise.all([send(), tally.allStored(worker)]);
  await worker.stop();
  await queue.close();
  tally.checkEachRanOnce();
  const timed = waits.slice(warmUpOf(jobs));
  return { latency: median(timed), worstLatency: percentile(timed, 0.99) };
}
