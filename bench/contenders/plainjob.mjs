import { better, defineQueue, defineWorker, JobStatus } from 'plainjob';
import { sharedDriver } from '../peers.mjs';

// Its default logger prints several lines a job.
const logger = { debug() {}, info() {}, warn: console.warn, error: console.error };

export function open({ url, concurrency }) {
  const database = sharedDriver('better-sqlite3')(url.replace('sqlite:', ''));
  const queue = defineQueue({ connection: better(database), logger });
  return {
    addMany: (list) => queue.addMany('mail', list),
    waiting: () => queue.countJobs({ status: JobStatus.Pending }),
    work(handler) {
      let stored = 0;
      const options = { queue, logger, onCompleted: () => stored++ };
      // A worker of its runs one job at a time.
      const workers = Array.from({ length: concurrency }, () =>
        defineWorker('mail', async (job) => handler(JSON.parse(job.data)), options),
      );
      for (const worker of workers) void worker.start();
      return {
        hasStored: (count) => stored >= count,
        stop: () => Promise.all(workers.map((worker) => worker.stop())),
      };
    },
    close: () => queue.close(),
  };
}
