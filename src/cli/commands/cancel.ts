import { BackshiftError } from '../../base/errors.js';
import type { Session } from '../session.js';
import { findJob } from './status.js';

export async function cancel(session: Session, id: string): Promise<void> {
  const { app, runtime } = await session.open();
  const cancelled = await app.ticket(id).cancel();
  const { state } = await findJob(runtime, id);
  if (!cancelled) {
    throw new BackshiftError('JOB_ENDED', `Job ${id} has ended already, as ${state}.`);
  }
  const said = state === 'running' ? 'is running, and its worker will stop it' : 'is cancelled';
  await session.show({ id, cancelled, state }, `Job ${id} ${said}.`);
}
