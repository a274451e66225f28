/** A worker process's side of supervision. */
import { dieWithParent } from '../../worker/isolation/orphan-watch.js';
import { obeySignals } from '../../worker/signals.js';
import { complaintOf } from '../complaint.js';
import { report } from '../service/launcher.js';
import { openLog } from '../service/log.js';
import { Session } from '../session.js';
import { flush, outliveReaders } from '../terminal/output.js';
import { Controls } from './controls.js';
import { runWorker } from './run-worker.js';
import type { Assignment, ToWorker } from './slot.js';

const controls = new Controls();

export function obeySupervisor(): void {
  outliveReaders();
  process.on('message', (message: ToWorker) => {
    if (message.kind === 'assign') void serve(message);
    else controls.send(message);
  });
}

async function serve({ flags, plan, quiet, supervisor }: Assignment): Promise<void> {
  dieWithParent(supervisor);
  if (plan.signals) obeySignals(controls);
  const session = new Session(flags);
  const log = openLog({ ...flags, quiet });
  const ready = (): void => void report({ kind: 'ready' });
  try {
    const reason = await runWorker(session, plan, { log, controls, ready }, true);
    await report({ kind: 'stopped', reason: controls.stopping ? 'signal' : reason });
  } catch (error) {
    process.exitCode = 1;
    await report({ kind: 'broken', complaint: complaintOf(error, flags.verbose) });
  }
  await session.close();
  await flush();
  process.exit();
}
