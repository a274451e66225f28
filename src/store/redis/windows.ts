import type { JobRecord, JobState } from '../contract/index.js';
import { readFailure } from './dialect/failure-entry.js';
import { refOf } from './payload.js';
import { type Row, type Rows, readRows, recordOf } from './rows.js';
import type { Runner } from './runner.js';
import { jobScript } from './script.js';

/** How many jobs one step reads or moves: a few milliseconds of the server's time. */
export const WINDOW = 250;

/** One of the lists in which a queue's jobs wait, as it was when it was looked up. */
export interface Line {
  queue: string;
  level: number;
  length: number;
  tail: number;
}

const LINES = jobScript(
  [],
  `
  local found = {}
  for _, queue in ipairs(request.queue and { request.queue } or call('SMEMBERS', prefix .. 'queues')) do
    for _, level in ipairs(levelsOf(queue)) do
      local list = listOf(queue, level)
      local length = tonumber(redis.pcall('LLEN', list)) or 0
      if length > 0 then found[#found + 1] = { queue, tostring(level), length, tailOf(list) } end
    end
  end
  return found`,
);

// Goes on after 'after', which is 'last' of the window before. Blocked jobs come youngest first.
const INDEXED = jobScript(
  [],
  `
  local state, rows, last, refs = request.state, {}, nil, {}
  local after = request.after and '(' .. request.after
  if state == 'delayed' then
    local found = call('ZRANGEBYLEX', own .. state, after or '-', '+', 'LIMIT', 0, request.size)
    for at, entry in ipairs(found) do
      refs[at], last = sub(entry, 31), entry
    end
  else
    local found = call('ZREVRANGEBYSCORE', own .. state, after or '+inf', '-inf', 'WITHSCORES',
      'LIMIT', 0, request.size)
    for at = 1, #found, 2 do refs[#refs + 1], last = found[at], found[at + 1] end
  end
  prefetch(refs)
  for _, ref in ipairs(refs) do
    if load(ref) then show(rows, load(ref)) end
  end
  return { rows, #refs == request.size and last, tonumber(call('GET', own .. 'serial')) or 0 }`,
);

const BY_ID = jobScript(
  [],
  `
  local rows = {}
  for _, ref in ipairs(request.refs) do
    local job = load(ref)
    if not job or job.state ~= request.state or hasExpired(job) then return false end
    if job.state == 'failed' and not isStillFailed(job.place) then return false end
    show(rows, job)
  end
  return rows`,
);

/** By queue, and within one in the order in which they are served. */
export async function linesOf(runner: Runner, queue: string | undefined): Promise<Line[]> {
  const found = await runner.run<[Buffer, Buffer, number, number][]>(LINES, { queue });
  return found
    .map(([name, level, length, tail]) => ({
      queue: name.toString(),
      level: Number(level.toString()),
      length,
      tail,
    }))
    .sort(compareLines);
}

export function compareLines(one: Pick<Line, 'queue' | 'level'>, other: typeof one): number {
  if (one.queue === other.queue) return other.level - one.level;
  return one.queue < other.queue ? -1 : 1;
}

export async function readIndexed(
  runner: Runner,
  request: { state: 'delayed' | 'blocked'; after?: string; size: number },
): Promise<{ rows: Row[]; last?: string; serial: number }> {
  const [rows, last, serial] = await runner.run<[Rows, Buffer | null, number]>(INDEXED, request);
  return { rows: readRows(rows), last: last?.toString(), serial };
}

/** The jobs with these ids, in the order of their list, if all are found without a search. */
export async function readById(runner: Runner, state: JobState, ids: string[] | undefined) {
  if (!ids || ids.length > WINDOW) return undefined;
  const found = await runner.run<Rows | null>(BY_ID, { state, refs: [...new Set(ids)].map(refOf) });
  if (!found) return undefined;
  const rankOf = ({ stored }: Row): [number, number] => {
    const { priority = 0, runAt = 0, born = 0, finishedAt = 0, place = 0 } = stored ?? {};
    if (state === 'waiting') return [-priority, place];
    if (state === 'delayed') return [runAt, place];
    return state === 'blocked' ? [0, -born] : [-finishedAt, -place];
  };
  return readRows(found).sort((one, other) => {
    const [mine, theirs] = [rankOf(one), rankOf(other)];
    return mine[0] - theirs[0] || mine[1] - theirs[1];
  });
}

export interface Item {
  record: JobRecord;
  /** Of a failure that another program wrote. */
  payload?: string;
  retried?: boolean;
}

/** `line` is absent for a row of the failed list. */
export function itemOf(row: Row, line?: Pick<Line, 'queue' | 'level'>): Item {
  if (row.stored) return { record: recordOf(row) };
  if (!line) return readFailure(row.payload);
  const where = { state: 'waiting' as const, queue: line.queue, priority: Math.trunc(line.level) };
  return { record: recordOf(row, where) };
}
