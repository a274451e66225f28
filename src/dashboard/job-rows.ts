import { readNotes } from '../jobs/notes.js';
import { isSealedArgs, isSealedResult } from '../jobs/payloads.js';
import type { JobError, JobRecord } from '../store/contract/index.js';
import type { JobDetail, JobRow, Shown } from './shapes.js';

/** How many characters of a value a list gets, and how many a job's own page. */
const GLIMPSE = 200;
const WHOLE = 100_000;

/** Picks its fields one by one, so that nothing sealed travels by accident. */
export function toRow(job: JobRecord, room = GLIMPSE): JobRow {
  const { id, name, queue, state, attempt, priority, worker } = job;
  const { enqueuedAt, runAt, startedAt, finishedAt } = job;
  return {
    ...{ id, name, queue, state, attempt, priority, worker },
    ...{ enqueuedAt, runAt, startedAt, finishedAt },
    args: isSealedArgs(job.args) ? { sealed: true } : cut(unwrapped(job.args), room),
    progress: job.progress === undefined ? undefined : cut(job.progress, room),
    error: job.error && cutError(job.error, room),
  };
}

export function toDetail(job: JobRecord): Omit<JobDetail, 'tracked' | 'parents' | 'moreParents'> {
  const { result, pid } = job;
  const { failures } = readNotes(job.meta);
  const shown = (text: string): Shown =>
    isSealedResult(text) ? { sealed: true } : cut(text, WHOLE);
  return {
    ...toRow(job, WHOLE),
    pid,
    result: result === undefined ? undefined : shown(result),
    failures: (Array.isArray(failures) ? failures : []).map((failure) => ({
      attempt: Number(failure?.attempt),
      at: Number(failure?.at),
      name: String(failure?.name),
      message: String(failure?.message),
    })),
  };
}

/** Arguments are stored as a list, and nearly always there is one. */
function unwrapped(args: string): string {
  try {
    const list: unknown = args.length > WHOLE ? undefined : JSON.parse(args);
    return Array.isArray(list) && list.length <= 1 ? args.trim().slice(1, -1) : args;
  } catch {
    return args;
  }
}

function cut(text: string, room: number): Shown {
  return { text: text.slice(0, room), omitted: Math.max(0, text.length - room) };
}

function cutError({ name, message, code, stack }: JobError, room: number): JobError {
  const brief = { name: name.slice(0, room), message: message.slice(0, room) };
  return room === GLIMPSE ? brief : { ...brief, code, stack: stack?.slice(0, room) };
}
