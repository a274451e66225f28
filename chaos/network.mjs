import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { support } from './support.mjs';

/**
 * One process's way to the servers: a proxy for each, on a thread. To stall them the thread stands
 * still, so that what was sent meanwhile is not lost but arrives late.
 */
export async function startNetwork(servers) {
  const targets = Object.entries(servers).map(([option, { port }]) => [option, port]);
  const thread = new Worker(new URL(import.meta.url), { workerData: { targets } });
  const [ports] = await once(thread, 'message');
  return {
    ports,
    /** `action` is `stall`, or a method of the proxy. Resolves when it is done. */
    async apply(action, millis) {
      thread.postMessage({ action, millis });
      await once(thread, 'message');
    },
    stop: () => thread.terminate(),
  };
}

if (!isMainThread && workerData?.targets) {
  const { startProxy } = await support('proxy');
  const proxies = [];
  for (const [option, port] of workerData.targets) proxies.push([option, await startProxy(port)]);
  parentPort.on('message', ({ action, millis }) => {
    if (action === 'stall') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, millis);
    else for (const [, proxy] of proxies) proxy[action]();
    parentPort.postMessage('done');
  });
  parentPort.postMessage(Object.fromEntries(proxies.map(([option, { port }]) => [option, port])));
}
