import type { Connection, ResqueDialect } from '../../contract/index.js';
import type { Runner } from '../runner.js';
import { handBack } from './hand-back.js';
import { withPhpStatus } from './php-tickets.js';
import { dequeue, enqueue, removeDelayed } from './producing.js';
import { theirWorkers } from './their-workers.js';

/** Adds to a connection what another Resque has in the same namespace. */
export function shared(own: Connection, runner: Runner, dialect: ResqueDialect): Connection {
  const { inspection } = own;
  return {
    ...own,
    inspection: {
      ...inspection,
      async get(ids, options) {
        const records = await inspection.get(ids, options);
        return dialect === 'php' ? withPhpStatus(runner, ids, records) : records;
      },
      async counts() {
        const [counts, workers] = await Promise.all([inspection.counts(), theirWorkers(runner)]);
        for (const job of workers.flatMap((worker) => worker.jobs)) {
          const queue = counts.queues.find(({ name }) => name === job.queue);
          if (queue) queue.running++;
        }
        return counts;
      },
    },
    resque: {
      dialect,
      enqueue: (job) => enqueue(runner, dialect, job),
      dequeue: (job) => dequeue(runner, job),
      removeDelayed: (job) => removeDelayed(runner, dialect, job),
      handBack: (queue) => handBack(runner, dialect, queue),
    },
  };
}
