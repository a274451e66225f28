import Queue from 'bee-queue';

export async function open({ url, concurrency, keep }) {
  // Its docs advise turning off what is not needed, and nobody here listens to a job's events.
  const settings = {
    redis: { url },
    getEvents: false,
    sendEvents: false,
    storeJobs: false,
    removeOnSuccess: keep === 0,
  };
  const queue = await new Queue('mail', { ...settings, isWorker: false }).ready();
  return {
    add: (args) => queue.createJob(args).save(),
    async addMany(list) {
      const errors = await queue.saveAll(list.map((args) => queue.createJob(args)));
      if (errors.size > 0) throw new AggregateError(errors.values());
    },
    waiting: async () => (await queue.checkHealth()).waiting,
    work(handler) {
      const worker = new Queue('mail', settings);
      let stored = 0;
      // Emitted when Redis has answered the move.
      worker.on('succeeded', () => stored++);
      worker.process(concurrency, async (job) => handler(job.data));
      return { hasStored: (count) => stored >= count, stop: () => worker.close() };
    },
    close: () => queue.close(),
  };
}
