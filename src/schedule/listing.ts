/** Schedules as the store has them, for a process that lacks the code which declares them. */
import { BackshiftError } from '../base/errors.js';
import { didYouMean, show } from '../base/options.js';
import type { JobHost } from '../jobs/host.js';
import { newId } from '../jobs/id.js';
import { StoredTicket } from '../jobs/stored-ticket.js';
import type { Ticket } from '../jobs/ticket.js';
import type { ScheduleRecord } from '../store/contract/index.js';
import type { Missed } from './missed.js';
import { Rhythm, type Timing } from './rhythm.js';
import { RENEWAL, readSpec, type StoredSpec } from './stored-spec.js';

export interface ListedSchedule extends Timing {
  name: string;
  job: string;
  queue: string;
  missed: Missed;
  /** The latest tick that was fired. */
  lastTick?: Date;
  /** The next tick by the clock. It only fires if a process declares the schedule by then. */
  next?: Date;
  /** A running worker or scheduler has it. False once it is dropped, or while they are all down. */
  declared: boolean;
  /** When one last did. */
  seenAt: Date;
}

const DECLARED_FOR = 3 * RENEWAL;
/** The record itself stays longer, so that a scheduler which returns knows what it missed. */
const LISTED_FOR = 86_400_000;

/** By name. A schedule that no process has declared for a day is left out. */
export async function listSchedules(host: JobHost): Promise<ListedSchedule[]> {
  const { now, entries } = await read(host);
  return entries.map(({ record, spec }) => ({
    name: record.name,
    ...{ cron: spec.cron, every: spec.every, timezone: spec.timezone },
    ...{ job: spec.job.name, queue: spec.job.queue, missed: spec.missed },
    lastTick: record.lastTick > 0 ? new Date(record.lastTick) : undefined,
    next: nextTick(spec, now),
    declared: now - record.seenAt <= DECLARED_FOR,
    seenAt: new Date(record.seenAt),
  }));
}

/** Enqueues the schedule's job once, beside its ticks. Its keys and its encryption hold. */
export async function runScheduleNow(host: JobHost, name: string): Promise<Ticket> {
  const { entries } = await read(host);
  const found = entries.find(({ record }) => record.name === name);
  if (!found) {
    const names = entries.map(({ record }) => record.name);
    const hint = didYouMean(String(name), names) || ' Start a worker of the app that declares it.';
    throw new BackshiftError('SCHEDULE_NOT_FOUND', `There is no schedule ${show(name)}.${hint}`);
  }
  const meta = JSON.stringify({ headers: { schedule: name } });
  const job = { ...found.spec.job, id: newId(), meta };
  const [admission] = await host.link.call((store) => store.jobs.add([job]));
  const id = admission && admission.kind !== 'added' ? admission.id : job.id;
  return new StoredTicket(host, id, id !== job.id, job.keep === 0 ? job.queue : undefined);
}

async function read({ link }: JobHost) {
  const entries: { record: ScheduleRecord; spec: StoredSpec }[] = [];
  if (!link.hasState) return { now: 0, entries };
  const [now, records] = await link.call((store) =>
    Promise.all([store.now(), store.schedules.list()]),
  );
  for (const record of records.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const spec = readSpec(record);
    if (spec && now - record.seenAt <= LISTED_FOR) entries.push({ record, spec });
  }
  return { now, entries };
}

function nextTick(timing: Timing, now: number): Date | undefined {
  try {
    return new Rhythm(timing).upcoming(1, now).map((tick) => new Date(tick))[0];
  } catch {
    // The process that declared it may know a zone or a syntax that this one does not.
    return undefined;
  }
}
