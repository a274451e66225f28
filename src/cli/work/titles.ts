import { printable } from '../../base/printable.js';
import type { Companion } from '../../worker/host.js';
import type { QueueWorker } from '../../worker/worker.js';

/** Setting a title is a system call, too dear to make for every job. */
const TITLE_PERIOD = 250;

/** What matters most goes first, as a title is cut to the length of the original command line. */
export function setTitle(activity: string): void {
  const title = `backshift: ${printable(activity)}`;
  if (title !== process.title) process.title = title;
}

/** Keeps the process's title in step with its worker. */
export function titleKeeper(worker: QueueWorker): Companion {
  let shownEarly = false;
  const show = (): void => setTitle(`worker ${describe(worker)} [${worker.info.queues}]`);
  const timer = setInterval(() => {
    shownEarly = false;
    show();
  }, TITLE_PERIOD).unref();
  show();
  return {
    // A job that blocks the event loop would keep the timer from showing it.
    started() {
      if (!shownEarly) show();
      shownEarly = true;
    },
    stop: () => clearInterval(timer),
  };
}

function describe({ activity: { state, jobs } }: QueueWorker): string {
  if (jobs[0] === undefined) return state === 'running' ? 'waiting' : state;
  const running = `running ${jobs[0].name}${jobs.length > 1 ? ` +${jobs.length - 1}` : ''}`;
  return state === 'running' ? running : `${state}, ${running}`;
}
