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
  const jobs = await listJobs((await session.open()).runtime, 'delayed', flags);
  const rows = jobs.map((job) => ({
    ...{ id: job.id, name: job.name, queue: job.queue, attempt: job.attempt },
    ...{ due: relative(job.runAt), args: argsCell(job), 'last error': errorCell(job) },
  }));
  await session.show(jobs, table(rows, 'No delayed jobs.'));
}

export function run(session: Session, ids: string[], flags: SelectFlags): Promise<void> {
  return moveJobs(session, ids, flags, {
    state: 'delayed',
    done: 'released',
    apply: (inspection, filter) => inspection.runNow(filter),
  });
}

export function remove(session: Session, ids: string[], flags: SelectFlags): Promise<void> {
  return moveJobs(session, ids, flags, removal('delayed'));
}
