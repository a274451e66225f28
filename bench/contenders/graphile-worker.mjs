import { sharedDriver } from '../peers.mjs';

// Read as the library loads. Without it, every job prints a line.
process.env.NO_LOG_SUCCESS = '1';
const { Logger, makeWorkerUtils, run } = await import('graphile-worker');

const logger = new Logger(() => (level, message) => level === 'error' && console.error(message));

/** As on its page about performance. */
const BATCHING = { localQueue: { size: 500 }, completeJobBatchDelay: 0, failJobBatchDelay: 0 };

export async function open({ url, concurrency, batching }) {
  const { Pool } = sharedDriver('pg');
  const pgPool = new Pool({ connectionString: url, max: batching ? 25 : 10 });
  pgPool.on('error', console.error).on('connect', (client) => client.on('error', console.error));
  const utils = await makeWorkerUtils({ pgPool, logger });
  await utils.migrate();
  const ask = async (query) => (await pgPool.query(query)).rows[0].answer;
  return {
    addMany: (list) => utils.addJobs(list.map((payload) => ({ identifier: 'mail', payload }))),
    waiting: () => ask('SELECT count(*)::int AS answer FROM graphile_worker.jobs'),
    work(handler) {
      const runner = run({
        ...{ pgPool, logger, noHandleSignals: true },
        taskList: { mail: (payload) => handler(payload) },
        preset: { worker: { concurrentJobs: concurrency, ...(batching && BATCHING) } },
      });
      return {
        // It deletes a job's row at the end, and its events come before that.
        hasStored: () =>
          ask('SELECT NOT EXISTS (SELECT FROM graphile_worker._private_jobs) AS answer'),
        stop: async () => (await runner).stop(),
      };
    },
    async close() {
      await utils.release();
      await pgPool.end();
    },
  };
}
