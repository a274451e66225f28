import type { Runtime } from '../../app/runtime.js';
import { needsState } from '../../base/errors.js';
import { JobNotFoundError } from '../../jobs/errors.js';
import type { Session } from '../session.js';
import { type ShownJob, shownJob } from '../shown-job.js';
import { toJson } from '../terminal/json.js';
import { relative } from '../terminal/table.js';

export async function status(session: Session, id: string): Promise<void> {
  const job = await findJob((await session.open()).runtime, id);
  await session.show(job, linesOf(job));
}

export async function findJob(runtime: Runtime, id: string): Promise<ShownJob> {
  if (!runtime.link.hasState) throw needsState("A job's status");
  const [record] = await runtime.link.call((store) => store.inspection.get([id]));
  if (!record) throw new JobNotFoundError(id);
  return shownJob(record, runtime);
}

function linesOf(job: ShownJob): string[] {
  const { id, name, queue, state, attempt, worker, pid, error } = job;
  const json = (value: unknown) => (value === undefined ? undefined : toJson(value));
  const time = (moment?: Date) => moment && `${moment.toISOString()} (${relative(moment)})`;
  const fields = {
    ...{ id, name, queue, state, attempt, args: json(job.args), parents: job.parents?.join(' ') },
    ...{ progress: json(job.progress), result: json(job.result), worker, pid },
    ...{ enqueued: time(job.enqueuedAt), due: time(job.runAt) },
    ...{ started: time(job.startedAt), finished: time(job.finishedAt) },
    error: error && `${error.name}: ${error.message}`,
  };
  const stack = error?.stack?.split('\n') ?? [];
  const frames = stack.slice(stack[0]?.includes(error?.message ?? '') ? 1 : 0);
  return [
    ...Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .map(([label, value]) => `${label.padEnd(10)}${value}`),
    ...frames.map((frame) => `${' '.repeat(10)}${frame.trim()}`),
  ];
}
