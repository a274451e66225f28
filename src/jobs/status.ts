import type { JobError, JobRecord, JobState } from '../store/contract/index.js';
import type { Payloads } from './payloads.js';

export interface JobStatus<Result = unknown> {
  id: string;
  name: string;
  queue: string;
  state: JobState;
  attempt: number;
  progress?: unknown;
  result?: Result;
  /** The last failure, until the job completes. */
  error?: JobError;
  worker?: string;
  pid?: number;
  enqueuedAt?: Date;
  runAt?: Date;
  startedAt?: Date;
  finishedAt?: Date;
}

export function statusOf<Result>(record: JobRecord, payloads: Payloads): JobStatus<Result> {
  return {
    id: record.id,
    name: record.name,
    queue: record.queue,
    state: record.state,
    attempt: record.attempt,
    progress: progressOf(record, payloads),
    result: payloads.decodeResult(record.result) as Result | undefined,
    error: record.error,
    worker: record.worker,
    pid: record.pid,
    enqueuedAt: toDate(record.enqueuedAt),
    runAt: toDate(record.runAt),
    startedAt: toDate(record.startedAt),
    finishedAt: toDate(record.finishedAt),
  };
}

function toDate(epoch: number | undefined): Date | undefined {
  return epoch === undefined ? undefined : new Date(epoch);
}

/** Progress that this app has no mapper for must not hide the rest of the status. */
function progressOf(record: JobRecord, payloads: Payloads): unknown {
  try {
    return payloads.codec.decode(record.progress, 'progress');
  } catch {
    return undefined;
  }
}
