import { ValueError } from '../../../base/errors.js';
import { show } from '../../../base/options.js';
import type { NewJob } from '../../contract/index.js';
import {
  BLOCKED,
  DELAYED,
  duePlaceOf,
  Flag,
  type JobRow,
  rulesText,
  WAITING,
} from '../engine/job-row.js';
import { NAME_BYTES } from '../engine/schema.js';
import { toStored } from '../engine/text.js';
import type { Txn } from '../engine/txn.js';

// biome-ignore format: a list is easier to compare with the one below on few lines
const COLUMNS = [
  'state', 'shelf', 'line', 'tier', 'place', 'arrival', 'due', 'due_place', 'id', 'name', 'queue',
  'priority', 'keep', 'flags', 'key_until', 'enqueued_at', 'run_at', 'rules', 'meta', 'args',
];

/** When a new job is due, unless that is now. */
export function laterTime(job: NewJob, now: number): number | null {
  const at = job.at ?? now + (job.delay ?? 0);
  return at > now ? at : null;
}

/** Its place depends on other jobs, so it is inserted as blocked and then moved on. */
export function needsPlacing(job: NewJob): boolean {
  return job.parents !== undefined || job.lock?.wait === true;
}

/** A row that is not in the table yet, so its `seq` is 0. */
export function draftOf(txn: Txn, job: NewJob): JobRow {
  checkName(job.id, 'id');
  checkName(job.queue, 'queue');
  const runAt = laterTime(job, txn.now);
  const state = needsPlacing(job) ? BLOCKED : runAt === null ? WAITING : DELAYED;
  const rules = rulesText(job);
  const place = txn.back();
  return {
    seq: 0,
    state,
    shelf: state,
    line: job.queue,
    tier: 0 - job.priority,
    place,
    arrival: place,
    due: state === DELAYED ? runAt : null,
    expires: null,
    id: job.id,
    retired: 0,
    name: job.name,
    queue: job.queue,
    priority: job.priority,
    keep: job.keep,
    flags: rules === null ? 0 : Flag.ruled,
    attempt: 1,
    crashes: 0,
    crashes_alone: 0,
    pending: 0,
    key_until: null,
    worker: null,
    run: null,
    pid: null,
    enqueued_at: txn.now,
    run_at: runAt,
    started_at: null,
    finished_at: null,
    error_name: null,
    rules,
    error: null,
    progress: null,
    result: null,
    meta: job.meta ?? null,
    args: job.args,
  };
}

export function insertJob(txn: Txn, job: JobRow): void {
  // biome-ignore format: as above
  txn.insert(txn.tables.jobs, COLUMNS, [
    job.state, job.shelf, job.line, job.tier, job.place, job.arrival, job.due, duePlaceOf(job),
    job.id, job.name, job.queue, job.priority, job.keep, job.flags, job.key_until, job.enqueued_at,
    job.run_at, job.rules, job.meta, job.args,
  ]);
  txn.tally.add(job.queue, job.state, 1);
  if (job.state === WAITING) txn.announce(job);
  if (job.due !== null) txn.bulletin.due(job.due - txn.now);
}

export function fitsName(name: string): boolean {
  return name.length * 5 <= NAME_BYTES || Buffer.byteLength(toStored(name)) <= NAME_BYTES;
}

/** MySQL might otherwise cut a name short, and two would become one. */
export function checkName(name: string, what: string): void {
  if (fitsName(name)) return;
  throw new ValueError(
    'LIMIT_EXCEEDED',
    what,
    `The ${what} ${show(name)} is longer than the ${NAME_BYTES} bytes that a SQL store takes. Use a shorter one.`,
  );
}
