import { runScheduler } from '../../app/scheduler.js';
import { mayPass } from '../../store/link.js';
import { runService, type ServiceFlags } from '../service/service.js';
import { stopSignal } from '../service/stop-signal.js';
import type { Session } from '../session.js';
import { setTitle } from '../work/titles.js';

export async function scheduler(session: Session, module: string | undefined, flags: ServiceFlags) {
  session.requireModule(module);
  await schedule(session, flags);
}

/** Without a module there are no schedules, but delayed jobs are promoted all the same. */
export function schedule(session: Session, flags: ServiceFlags): Promise<void> {
  return runService(session, flags, async (log, ready) => {
    const { signal } = stopSignal();
    // A signal meant for every worker of a service must not end this process.
    process.on('SIGUSR2', () => {});
    setTitle('scheduler');
    const { app, runtime } = await session.open('ignore');
    const { logger, link, timetable } = runtime;
    runtime.logTo(log.logger, false, false);
    for (const event of log.verbose ? (['delayedEnqueue', 'afterEnqueue'] as const) : []) {
      app.events.on(event, ({ job: { id, name, queue } }) => {
        logger.debug({ jobId: id, job: name, queue }, 'The job is due, and in its queue.');
      });
    }
    // A wrong password is a failure to start. A store that is down is waited for.
    await link
      .call((store) => store.now())
      .catch((error) => mayPass(error) || Promise.reject(error));
    logger.info({ schedules: timetable.all().length }, 'The scheduler started.');
    ready();
    await runScheduler(runtime, signal);
    logger.info('The scheduler stopped.');
  });
}
