// Reads of keys that are all there. With `stale`, each key has a refresh under way throughout.
import assert from 'node:assert/strict';
import { openCache } from '../contenders/index.mjs';
import { argumentsOf, fromCallers, perSecond, warmUpOf } from '../load.mjs';

const KEYS = Array.from({ length: 1000 }, (_, n) => `user:${n}`);

export default async function cacheHits(task) {
  const { calls, callers, stale } = task;
  const cache = await openCache(task);
  const valueFor = argumentsOf(task);
  await fromCallers(1, KEYS.length, (n) => cache.fetch(KEYS[n], async () => valueFor(n)));

  let loads = 0;
  let endLoads;
  const ended = new Promise((resolve) => {
    endLoads = resolve;
  });
  async function loader() {
    loads++;
    if (stale) await ended;
    return {};
  }
  let wrong = 0;
  async function read(call) {
    const n = call % KEYS.length;
    const answer = await cache.fetch(KEYS[n], loader);
    if (cache.valueOf(answer).n !== n || (stale && !answer.stale)) wrong++;
  }
  await fromCallers(callers, warmUpOf(calls), read);
  // Reads from memory never leave the event loop, and the refreshes need a turn of it to begin.
  await new Promise(setImmediate);
  const start = performance.now();
  await fromCallers(callers, calls, read);
  const hitRate = perSecond(calls, start);

  assert.equal(wrong, 0, 'Reads gave the wrong value.');
  assert(loads <= (stale ? KEYS.length : 0), `The loader ran ${loads} times.`);
  endLoads({});
  await cache.close();
  return { hitRate };
}
