/** The program of the heartbeat thread. It beats whenever the main thread is late with its own. */
import { parentPort, workerData } from 'node:worker_threads';
import { loggerOf } from '../base/logger.js';
import { sleep } from '../base/timer.js';
import { storeFromUrl } from '../store/from-url.js';
import { StoreLink } from '../store/link.js';
import type { ThreadOrders } from './standby.js';
import { monotonic, Vitals } from './vitals.js';

async function standBy(orders: ThreadOrders): Promise<void> {
  const { url, context, worker, lease, period } = orders;
  const vitals = new Vitals(orders.vitals);
  const logger = loggerOf(() => {});
  const link =
    url === undefined
      ? undefined
      : new StoreLink(storeFromUrl(url), { ...context, logger, quiet: true });
  const dismissed = new AbortController();
  parentPort?.once('message', () => dismissed.abort());
  // With a long lease there is time to let the worker get going first.
  if (!orders.urgent) await sleep(Math.min(period, 5000), dismissed.signal);
  if (!dismissed.signal.aborted) await link?.call(async () => {}).catch(() => {});
  parentPort?.postMessage('ready');
  while (!dismissed.signal.aborted) {
    if (vitals.isWedged(period)) {
      if (orders.dieWhenWedged) process.kill(process.pid, 'SIGKILL');
    } else if (link && vitals.silence > period * 1.25) {
      const sentAt = monotonic();
      const beat = link.call((store) => store.workers.beat(worker, vitals.state));
      const pulse = await beat.catch(() => undefined);
      if (pulse && !pulse.evicted) vitals.renewed(sentAt, lease);
    }
    await sleep(period / 4, dismissed.signal);
  }
  await link?.close();
  process.exit();
}

void standBy(workerData as ThreadOrders);
