import type { JobError, JobRecord, JobState } from '../contract/index.js';
import { idOf, readPayload } from './payload.js';

/** A record as `lua/records.ts` writes it. Only what callers see is named. */
export interface Stored {
  state: JobState;
  place: number;
  queue: string;
  keep: number;
  enqueuedAt?: number;
  /** The ref of a job of ours that has given it up. */
  id?: string;
  priority?: number;
  attempt?: number;
  meta?: string;
  progress?: string;
  /** A `JobError` as JSON. */
  error?: string;
  worker?: string;
  pid?: number;
  runAt?: number;
  startedAt?: number;
  finishedAt?: number;
  crashes?: number;
  crashesAlone?: number;
  born?: number;
  parents?: { refs: string[] };
  lock?: object;
  rate?: object;
  busy?: boolean;
  /** Somebody needs the result of this run, though the job is untracked. */
  wanted?: boolean;
}

/** Scripts give a job as four values in a row: ref, record, payload and result. */
export type Rows = (Buffer | null)[];

export interface Row {
  ref: string;
  /** Absent for an item of another program's. */
  stored?: Stored;
  payload: Buffer;
  result?: string;
}

const STATES: Record<string, JobState> = {
  w: 'waiting',
  d: 'delayed',
  b: 'blocked',
  r: 'running',
  c: 'completed',
  f: 'failed',
  x: 'cancelled',
};

/** A record without its notes. */
export function readHead(text: string): Stored {
  const first = text.indexOf(',') + 1;
  const second = text.indexOf(',', first) + 1;
  return {
    state: STATES[text[0] as string] as JobState,
    place: Number(text.slice(1, first - 1)),
    enqueuedAt: second > first + 1 ? Number(text.slice(first, second - 1)) : undefined,
    keep: Number(text.slice(second, text.indexOf(',', second))),
    queue: text.slice(text.indexOf('\n') + 1),
  };
}

export function readStored(text: string): Stored {
  const head = readHead(text);
  const newline = text.indexOf('\n');
  if (text[newline - 1] !== '}') return head;
  return Object.assign(JSON.parse(text.slice(text.indexOf('{'), newline)) as Stored, head);
}

export function readRows(values: Rows): Row[] {
  const rows: Row[] = [];
  for (let at = 0; at < values.length; at += 4) {
    const text = values[at + 1]?.toString();
    rows.push({
      ref: values[at]?.toString() ?? '',
      stored: text ? readStored(text) : undefined,
      payload: values[at + 2] ?? Buffer.alloc(0),
      result: values[at + 3]?.toString(),
    });
  }
  return rows;
}

/** The ref in the payload, if this store wrote that. */
export function ownRef(ref: string, stored: Stored | undefined): string | undefined {
  return stored && (stored.id ?? (ref.startsWith('~') ? undefined : ref));
}

/** `where` speaks for a row without a record. */
export function recordOf(
  row: Row,
  where?: Pick<Stored, 'state' | 'queue' | 'priority'>,
): JobRecord {
  const stored = (row.stored ?? where) as Stored;
  const { id, name, args, enqueuedAt } = readPayload(row.payload, ownRef(row.ref, row.stored));
  return {
    id,
    name,
    queue: stored.queue,
    args,
    meta: stored.meta,
    priority: stored.priority ?? 0,
    state: stored.state,
    attempt: stored.attempt ?? 1,
    progress: stored.progress,
    result: row.result,
    error: stored.error === undefined ? undefined : (JSON.parse(stored.error) as JobError),
    worker: stored.worker,
    pid: stored.pid,
    parents: stored.parents && parentRefs(stored).map(idOf),
    enqueuedAt: stored.enqueuedAt ?? enqueuedAt,
    runAt: stored.runAt,
    startedAt: stored.startedAt,
    finishedAt: stored.finishedAt,
  };
}

export function recordsOf(values: Rows): JobRecord[] {
  return readRows(values).map((row) => recordOf(row));
}

/** Lua writes an empty list as `{}`. */
export function listOf<T>(value: T[] | undefined): T[] {
  return Array.isArray(value) ? value : [];
}

export function parentRefs(stored: Stored): string[] {
  return listOf(stored.parents?.refs);
}
