import { settlesWithin, sleep } from '../base/timer.js';
import { Scheduler } from '../schedule/scheduler.js';
import type { ScheduleHost } from '../schedule/ticker.js';
import type { Timetable } from '../schedule/timetable.js';
import { mayPass } from '../store/link.js';
import type { Companion } from '../worker/host.js';
import { Outage } from '../worker/outage.js';
import { Promoter } from '../worker/promoter.js';

interface SchedulerHost extends ScheduleHost {
  readonly timetable: Timetable;
}

/** As a worker's default `interval`. */
const INTERVAL = 1000;
/** A store that can only say "something changed" says it all the time while others are at work. */
const CHANGE_PERIOD = 25;

/** Fires schedules for as long as a worker runs. */
export function schedulerCompanion(runtime: SchedulerHost): Companion {
  const scheduler = new Scheduler(runtime, runtime.timetable);
  // A listener or a schema that never answers must not keep the worker from its jobs.
  const caughtUp = settlesWithin(
    runtime.link.context.timeout,
    scheduler.start(new Outage(runtime)),
  );
  return { ready: caughtUp.then(() => {}), stop: () => scheduler.stop() };
}

/**
 * Promotes delayed jobs and fires schedules, and runs no job, until the signal aborts or the app
 * closes. Like a worker it waits for a store that is down, and rejects if the store turns it away.
 */
export async function runScheduler(runtime: SchedulerHost, signal: AbortSignal): Promise<void> {
  const outage = new Outage(runtime);
  const promoter = new Promoter(runtime, INTERVAL, outage);
  const unlisten = await listen(runtime, promoter, outage, signal);
  if (!unlisten) return;
  const scheduler = new Scheduler(runtime, runtime.timetable);
  promoter.within(0);
  void scheduler.start(outage);
  while (!signal.aborted && !runtime.link.closed) await sleep(INTERVAL, signal);
  unlisten();
  promoter.stop();
  await settlesWithin(runtime.link.context.timeout, scheduler.stop());
}

async function listen(
  { link }: SchedulerHost,
  promoter: Promoter,
  outage: Outage,
  signal: AbortSignal,
) {
  for (let failures = 0; !signal.aborted; failures++) {
    try {
      return await link.listen('work', (notice) => {
        if (notice.kind === 'due') promoter.within(notice.delay);
        else if (notice.kind === 'changed') promoter.within(CHANGE_PERIOD);
      });
    } catch (error) {
      if (!mayPass(error)) throw error;
      await sleep(outage.failed(error, failures), signal);
    }
  }
  return undefined;
}
