import { createHash } from 'node:crypto';
import { FORMAT_VERSION, type JobError, type JobRecord, type NewJob } from '../contract/index.js';
import type { Message } from './carrier.js';

/** A job on a broker, as one JSON object. The keys are part of the stored format. */
export interface Envelope {
  v: number;
  id: string;
  name: string;
  queue: string;
  /** Text within the JSON, so that its bytes are never re-encoded. */
  args: string;
  meta?: string;
  priority: number;
  attempt: number;
  enqueuedAt: number;
  runAt?: number;
  crashes?: number;
  crashesAlone?: number;
  error?: JobError;
  worker?: string;
  pid?: number;
  startedAt?: number;
  finishedAt?: number;
  /** A state store has this job's record. */
  recorded?: boolean;
  /** Why the message could not be read. `args` then has all of it. */
  unreadable?: string;
}

export function envelopeOf(job: NewJob, now: number): Envelope {
  const { id, name, queue, args, meta, priority } = job;
  const at = job.at ?? now + (job.delay ?? 0);
  const runAt = at > now ? at : undefined;
  const v = FORMAT_VERSION;
  return { v, id, name, queue, args, meta, priority, attempt: 1, enqueuedAt: now, runAt };
}

/** Never throws: what cannot be read becomes a job that the worker fails. */
export function readEnvelope(body: string, queue: string): Envelope {
  let unreadable = 'it is not a Backshift job';
  try {
    const job = JSON.parse(body) as Envelope;
    if (job.v > FORMAT_VERSION) unreadable = `a newer Backshift wrote it, in format ${job.v}`;
    else if (isWhole(job)) return job;
  } catch {
    unreadable = 'it is not a JSON object';
  }
  const id = createHash('sha256').update(body).digest('hex').slice(0, 24);
  const job = { id, name: '(unreadable)', queue, args: body, priority: 0, keep: 0 };
  return { ...envelopeOf(job, Date.now()), unreadable };
}

function isWhole(job: Envelope): boolean {
  return (
    job.v === FORMAT_VERSION &&
    [job.id, job.name, job.queue, job.args, job.meta ?? ''].every((t) => typeof t === 'string') &&
    [job.priority, job.attempt, job.enqueuedAt, job.runAt ?? 0].every(Number.isSafeInteger) &&
    Math.abs(job.priority) <= 100
  );
}

/** The message that takes the job to a worker. */
export function messageFor(job: Envelope, now: number, priority = job.priority): Message {
  const body = job.unreadable === undefined ? JSON.stringify(job) : job.args;
  return { body, delay: Math.max(0, (job.runAt ?? 0) - now), priority };
}

export function recordOf(job: Envelope, state: JobRecord['state']): JobRecord {
  const { v, crashes, crashesAlone, recorded, unreadable, ...record } = job;
  return { ...record, state };
}
