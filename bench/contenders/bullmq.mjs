import { fileURLToPath } from 'node:url';
import { Queue, Worker } from 'bullmq';
import { sharedDriver } from '../peers.mjs';

export async function open({ url, concurrency, keep }) {
  const { Redis } = sharedDriver('ioredis');
  const connect = () => new Redis(url, { maxRetriesPerRequest: null });
  const defaultJobOptions = keep === 0 ? { removeOnComplete: true } : {};
  const queue = new Queue('mail', { connection: connect(), defaultJobOptions });
  await queue.waitUntilReady();

  function start(processor, onResult) {
    const worker = new Worker('mail', processor, { connection: connect(), concurrency });
    let stored = 0;
    // Emitted when Redis has answered the move.
    worker.on('completed', (_, result) => {
      stored++;
      onResult?.(result);
    });
    return { hasStored: (count) => stored >= count, stop: () => worker.close() };
  }

  return {
    add: (args, options) => queue.add('mail', args, options),
    addMany: (list) => queue.addBulk(list.map((data) => ({ name: 'mail', data }))),
    waiting: () => queue.getWaitingCount(),
    work: (handler) => start(async (job) => handler(job.data)),
    workIsolated: (onResult) =>
      start(fileURLToPath(new URL('bullmq-isolated.mjs', import.meta.url)), onResult),
    close: () => queue.close(),
  };
}
