import {
  argsCell,
  errorCell,
  type ListFlags,
  listJobs,
  moveJobs,
  removal,
  type SelectFlags,
} from '../selection.js';
import type { Session } from '../session.js';
import { relative, table } from '../terminal/table.js';

export async function list(session: Session, flags: ListFlags): Promise<void> {
  const jobs = await listJobs((await session.open()).runtime, 'failed', flags);
  const rows = jobs.map((job) => ({
    ...{ id: job.id, name: job.name, queue: job.queue, attempts: job.attempt },
    ...{ failed: relative(job.finishedAt), args: argsCell(job), error: errorCell(job) },
  }));
  await session.show(jobs, table(rows, 'No failed jobs.'));
}

export function retry(session: Session, ids: string[], flags: SelectFlags): Promise<void> {
  return moveJobs(session, ids, flags, {
    state: 'failed',
    done: 'retried',
    apply: (inspection, filter) => inspection.retry(filter),
  });
}

export function remove(session: Session, ids: string[], flags: SelectFlags): Promise<void> {
  return moveJobs(session, ids, flags, removal('failed'));
}
