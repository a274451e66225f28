import { resolve } from 'node:path';
import { toSettings, type WorkerOptions } from '../../worker/options.js';
import { obeySignals } from '../../worker/signals.js';
import { wrongUsage } from '../complaint.js';
import { runService, type ServiceFlags } from '../service/service.js';
import type { Session } from '../session.js';
import { Controls } from '../work/controls.js';
import { type Plan, runWorker } from '../work/run-worker.js';
import { Supervisor } from '../work/supervisor.js';

export interface WorkFlags extends WorkerOptions, ServiceFlags {
  count?: number;
  metricsPort?: number;
  metricsHost?: string;
}

export async function work(session: Session, module: string | undefined, flags: WorkFlags) {
  session.requireModule(module);
  // The module may change the directory, and later processes must still find it.
  session.flags.module = resolve(session.flags.module as string);
  const { count, metricsPort: port, metricsHost: host, signals = true, ...rest } = flags;
  const { pidfile, detach, user, logFile, quiet, ...options } = rest;
  // A wrong value is refused before any process starts.
  toSettings(options);
  if (host !== undefined && port === undefined)
    throw wrongUsage('--metrics-host needs --metrics-port.');
  const plan: Plan = { options, signals, metrics: port === undefined ? undefined : { host, port } };
  await runService(session, { pidfile, detach, user, logFile, quiet }, async (log, ready) => {
    const controls = new Controls();
    const around = { log, controls, ready };
    if (signals || count !== undefined) obeySignals(controls);
    if (count !== undefined) return new Supervisor(session.flags, plan, around).keep(count);
    const reason = await runWorker(session, plan, around, false);
    if (reason !== 'restart' || controls.stopping) return;
    // A module cannot be unloaded, so new code takes a new process. This one keeps its pid.
    await session.close();
    await new Supervisor(session.flags, plan, around).succeed();
  });
}
