// What the jobs take in a store that holds nothing else. It empties Redis, so it goes last.
import { stat } from 'node:fs/promises';
import { askRedis } from '../ask.mjs';

export default async function storeSize({ store, url, jobs }) {
  if (store === 'sqlite') return { bytes: (await stat(url.replace('sqlite:', ''))).size / jobs };
  // By difference, as the server has memory of its own, and scripts from earlier rows.
  const used = async () => Number(/used_memory:(\d+)/.exec(await askRedis(url, 'info'))[1]);
  const full = await used();
  await askRedis(url, 'flushall');
  return { bytes: (full - (await used())) / jobs };
}
