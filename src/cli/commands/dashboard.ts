import { sleep } from '../../base/timer.js';
import { type ServeOptions, serveDashboard } from '../../dashboard/serve.js';
import { stopSignal } from '../service/stop-signal.js';
import type { Session } from '../session.js';
import { setTitle } from '../work/titles.js';

export async function dashboard(session: Session, flags: ServeOptions): Promise<void> {
  const { signal } = stopSignal();
  const { app } = await session.open('mention');
  const password = flags.password ?? (process.env.BACKSHIFT_DASHBOARD_PASSWORD || undefined);
  const server = await serveDashboard(app, { ...flags, password });
  setTitle(`dashboard at ${server.url}`);
  await session.show({ url: server.url }, `The dashboard is at ${server.url}`);
  await sleep(Infinity, signal);
  await server.close();
}
