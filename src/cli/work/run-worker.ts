import type { StopReason } from '../../events/life-cycle.js';
import type { WorkerOptions } from '../../worker/options.js';
import type { Log } from '../service/log.js';
import type { Session } from '../session.js';
import type { Controls } from './controls.js';
import { setTitle, titleKeeper } from './titles.js';

/** What a worker process is to do, beside what the global flags say. */
export interface Plan {
  options: WorkerOptions;
  /** Whether it handles signals. */
  signals: boolean;
  metrics?: { host?: string; port: number };
}

export interface Surroundings {
  log: Log;
  controls: Controls;
  ready(): void;
}

/** Loads the module and runs one worker in this process. Gives why it stopped. */
export async function runWorker(
  session: Session,
  plan: Plan,
  { log, controls, ready }: Surroundings,
  supervised: boolean,
): Promise<StopReason> {
  setTitle('worker starting');
  // A module may take for ever to load, and there is nothing to finish yet.
  const opened = await Promise.race([session.open('ignore'), controls.stopAsked]);
  if (!opened) return 'stop';
  const { app, runtime } = opened;
  runtime.logTo(log.logger, Boolean(log.verbose), !log.quiet);
  const worker = runtime.worker({ ...plan.options, module: session.flags.module });
  worker.dieWhenWedged = supervised;
  runtime.companions.push((info) => (info === worker.info ? titleKeeper(worker) : undefined));
  let reason: StopReason = 'stop';
  app.events.on('workerStop', (event) => {
    if (event.worker === worker.info) reason = event.reason;
  });
  app.events.once('workerStart', ready);
  // A worker that is waiting for its store has started as far as it can.
  app.events.once('error', ready);
  const metrics =
    plan.metrics &&
    (await (await import('../../telemetry/serve.js')).serveMetrics(app, plan.metrics));
  if (metrics) runtime.logger.info({ url: metrics.url }, 'Serving metrics.');
  const unlisten = controls.listen((control) => {
    if (control.kind === 'stop') void worker.stop({ grace: control.grace });
    else worker[control.kind]();
  });
  try {
    await worker.run();
    return reason;
  } finally {
    unlisten();
    await metrics?.close();
  }
}
