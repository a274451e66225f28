import { Worker as Thread } from 'node:worker_threads';

const WATCH = `
  const parent = require('node:worker_threads').workerData;
  setInterval(() => {
    if (process.ppid === parent) return;
    try {
      process.kill(-process.pid, 'SIGKILL');
    } catch {
      process.kill(process.pid, 'SIGKILL');
    }
  }, 100);
`;

/**
 * Kills this process, and its group if it leads one, when its parent dies. It takes a thread, as a
 * job that spins would never let the event loop notice.
 */
export function dieWithParent(parent: number): void {
  new Thread(WATCH, { eval: true, workerData: parent, execArgv: [] }).unref();
}
