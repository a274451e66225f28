// A worker finds all the delayed jobs due at once, while another client keeps asking Redis.
import assert from 'node:assert/strict';
import { openQueue } from '../contenders/index.mjs';
import { inBatches, perSecond } from '../load.mjs';
import { sharedDriver } from '../peers.mjs';

export default async function promotion(task) {
  const { jobs, url } = task;
  const queue = await openQueue(task);
  const { app } = queue;
  await inBatches(jobs, (list) => queue.addMany(list, { delay: 1 }));
  assert.equal(await app.delayed.count(), jobs, 'Jobs moved before there was a worker.');
  const other = new (sharedDriver('ioredis').Redis)(url);
  await other.ping();
  globalThis.gc();

  const start = performance.now();
  // It serves another queue, so that moving them is all that it does.
  void app.worker({ queues: ['other'] }).run();
  let longestWait = 0;
  for (let moved = 0; moved < jobs; ) {
    const askedAt = performance.now();
    moved = await other.llen('backshift:queue:default');
    longestWait = Math.max(longestWait, performance.now() - askedAt);
  }
  const note = `moved ${Math.round(perSecond(jobs, start)).toLocaleString('en-US')} a second`;
  other.disconnect();
  await queue.close();
  return { longestWait, note };
}
