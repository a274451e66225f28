import { once } from 'node:events';
import { Worker as Thread } from 'node:worker_threads';
import { messageOf } from '../base/errors.js';
import { settlesWithin } from '../base/timer.js';
import type { JobHost } from '../jobs/host.js';
import type { StoreContext } from '../store/contract/index.js';

export interface ThreadOrders {
  url: string | undefined;
  context: Pick<StoreContext, 'namespace' | 'timeout' | 'resque'>;
  worker: string;
  lease: number;
  period: number;
  vitals: SharedArrayBuffer;
  /** The lease is so short that the thread must be connected before the first job. */
  urgent: boolean;
  /** A supervisor will start another process. */
  dieWhenWedged: boolean;
}

/** The main thread's handle on the heartbeat thread. */
export interface Standby {
  ready: Promise<unknown>;
  dismiss(): Promise<void>;
}

/** Gives nothing where a thread could do nothing, or cannot start. */
export function startStandby(
  { link, logger }: JobHost,
  orders: Omit<ThreadOrders, 'url' | 'context'>,
): Standby | undefined {
  // Beside a broker, the leases are in the state store.
  const { url } = link.context.state ?? link.store;
  if (url === undefined && !orders.dieWhenWedged) return undefined;
  const { namespace, timeout, resque } = link.context;
  const workerData: ThreadOrders = { ...orders, url, context: { namespace, timeout, resque } };
  const warn = (error: unknown): void =>
    logger.warn(
      `The heartbeat thread did not start (${messageOf(error)}), so a job that blocks the event ` +
        'loop for longer than the lease may run twice. The thread needs the files of the ' +
        'backshift package: if you bundle your app, mark the package as external.',
    );
  try {
    const file = new URL('./heartbeat-thread.js', import.meta.url);
    const thread = new Thread(file, { workerData, execArgv: [] });
    const exited = new Promise((resolve) => thread.on('error', warn).once('exit', resolve));
    return {
      ready: Promise.race([once(thread, 'message').catch(() => {}), exited]),
      async dismiss() {
        // Asked and not terminated, so that a native driver can close its file first.
        thread.postMessage('stop');
        if (!(await settlesWithin(500, exited))) thread.unref();
      },
    };
  } catch (error) {
    warn(error);
    return undefined;
  }
}
