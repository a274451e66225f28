import type { Logger } from '../base/logger.js';
import type { Dispatcher } from '../events/dispatcher.js';
import type { JobInfo } from '../events/life-cycle.js';

/** What goes wrong. Arguments are never logged, as they may hold secrets. */
export function logTrouble(events: Dispatcher, logger: Logger): void {
  events.on('retry', ({ job, error, runAt }) => {
    logger.warn(
      { ...fieldsOf(job), err: error, runAt },
      'The attempt failed, and will be retried.',
    );
  });
  events.on('failed', ({ job, error }) => {
    logger.error({ ...fieldsOf(job), err: error }, 'The job failed.');
  });
  events.on('recovered', ({ job }) => {
    logger.warn(fieldsOf(job), "The job's worker died, so it was recovered.");
  });
  events.on('error', ({ job, error }) => {
    logger.error({ ...(job && fieldsOf(job)), err: error }, error.message);
  });
}

/** What goes right. It costs every job an event, so it is only added for a logger that wants it. */
export function logProgress(events: Dispatcher, logger: Logger, verbose: boolean): void {
  events.on('workerStart', ({ worker }) => {
    logger.info({ worker: worker.id, queues: worker.queues.join(',') }, 'The worker started.');
  });
  events.on('workerStop', ({ worker, reason }) => {
    logger.info({ worker: worker.id, reason }, 'The worker stopped.');
  });
  events.on('completed', ({ job, duration }) => {
    logger.info({ ...fieldsOf(job), ms: Math.round(duration) }, 'The job completed.');
  });
  if (verbose)
    events.on('beforePerform', ({ job }) => logger.debug(fieldsOf(job), 'The job started.'));
}

function fieldsOf({ id, name, queue, attempt }: JobInfo): object {
  return { jobId: id, job: name, queue, attempt };
}
