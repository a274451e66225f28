import { invalid } from '../../base/options.js';
import {
  type JobFilter,
  type JobPage,
  type JobRecord,
  type JobState,
  matcher,
  type PageRequest,
} from '../contract/index.js';
import { browsing } from './lua/browsing.js';
import { type Row, type Rows, readRows, recordOf } from './rows.js';
import type { Runner } from './runner.js';
import { jobScript } from './script.js';
import { compareLines, itemOf, linesOf, readById, readIndexed, WINDOW } from './windows.js';
import { workersOf } from './workers.js';

/** A page gives up looking for matches after so many jobs, and leaves the rest to the next. */
const MOST_EXAMINED = 8 * WINDOW;

/** The last job that was looked at. Its place, where it has one, outlasts changes to its list. */
interface Position {
  queue?: string;
  level?: number;
  index?: number;
  place?: number;
  after?: string;
}

type Source = (size: number) => AsyncGenerator<[JobRecord | undefined, Position]>;

const LISTED = jobScript(
  [browsing],
  `
  local list, from, to = listInRequest()
  local index, item = request.index, true
  if request.place then index, item = seek(list, request.place) end
  if list == FAILED then
    to = math.min(index or math.huge, call('LLEN', list)) - 1
    from = math.max(0, to - request.size + 1)
  else
    from = index and index + (item and 1 or 0) or 0
    to = from + request.size - 1
  end
  return { showItems(list, itemsIn(list, from, to)), from }`,
);

// An entry lists jobs that ended together, oldest first.
const ENDED = jobScript(
  [],
  `
  local rows, spots, seen = {}, {}, 0
  local entries = call('ZREVRANGEBYSCORE', own .. request.state, request.place or '+inf', '-inf',
    'LIMIT', 0, request.size + 1)
  for _, entry in ipairs(entries) do
    local refs = lines(entry)
    local place = tonumber(refs[1])
    for index = place == request.place and math.min(request.index - 1, #refs) or #refs, 2, -1 do
      if seen == request.size then return { rows, spots } end
      local job = load(refs[index])
      local isThere = job and job.state == request.state and job.place == place and not hasExpired(job)
      if isThere then show(rows, job) end
      seen = seen + 1
      spots[seen] = { place, index, isThere and 1 or 0 }
    end
  end
  return { rows, spots }`,
);

export async function list(
  runner: Runner,
  state: JobState,
  filter: JobFilter,
  page: PageRequest,
): Promise<JobPage> {
  const matches = matcher(filter);
  const start = readCursor(page.cursor);
  if (page.cursor === undefined && filter.ids && filter.ids.length <= page.limit) {
    const rows = await readById(runner, state, filter.ids);
    if (rows) return { jobs: rows.map((row) => recordOf(row)).filter(matches) };
  }

  const { queue, ...rest } = filter;
  const sifts = Object.values(state === 'waiting' ? rest : filter).some((x) => x !== undefined);
  const source = sourceOf(runner, state, queue, start);
  const jobs: JobRecord[] = [];
  let [examined, last] = [0, start];
  for await (const [job, position] of source(sifts ? WINDOW : Math.min(page.limit + 1, WINDOW))) {
    const isMatch = job !== undefined && matches(job);
    if (isMatch ? jobs.length >= page.limit : ++examined > MOST_EXAMINED) {
      return { jobs, cursor: Buffer.from(JSON.stringify(last)).toString('base64url') };
    }
    if (isMatch) jobs.push(job);
    last = position;
  }
  return { jobs };
}

function sourceOf(
  runner: Runner,
  state: JobState,
  queue: string | undefined,
  start: Position,
): Source {
  switch (state) {
    case 'waiting':
      return (size) => waiting(runner, queue, start, size);
    case 'failed':
      return (size) => failed(runner, start, size);
    case 'running':
      return () => running(runner, start);
    case 'delayed':
    case 'blocked':
      return (size) => indexed(runner, state, start, size);
    default:
      return (size) => ended(runner, state, start, size);
  }
}

/** A job without an id has a record that any of its twins may take, so its place says nothing. */
function placeOf({ ref, stored }: Row): number | undefined {
  return stored?.state === 'waiting' && ref.startsWith('~') ? undefined : stored?.place;
}

async function* waiting(runner: Runner, only: string | undefined, start: Position, size: number) {
  for (const { queue, level } of await linesOf(runner, only)) {
    const line = { queue, level };
    const order = compareLines(line, { queue: start.queue ?? '', level: start.level ?? Infinity });
    let at: Position = order === 0 ? start : line;
    for (let more = order >= 0; more; ) {
      const [values, from] = await runner.run<[Rows, number]>(LISTED, { ...at, size });
      const rows = readRows(values);
      for (const [offset, row] of rows.entries()) {
        at = { ...line, index: from + offset, place: placeOf(row) };
        yield [itemOf(row, line).record, at] as [JobRecord, Position];
      }
      more = rows.length === size;
    }
  }
}

async function* failed(runner: Runner, start: Position, size: number): ReturnType<Source> {
  for (let at = start, more = true; more; ) {
    const [values, from] = await runner.run<[Rows, number]>(LISTED, {
      ...at,
      state: 'failed',
      size,
    });
    for (const [offset, row] of [...readRows(values).entries()].reverse()) {
      const { record, retried } = itemOf(row);
      at = { index: from + offset, place: placeOf(row) };
      yield [retried ? undefined : record, at];
    }
    more = from > 0;
  }
}

async function* running(runner: Runner, start: Position): ReturnType<Source> {
  const jobs = (await workersOf(runner).list()).flatMap((worker) => worker.jobs);
  for (const [index, job] of jobs.entries())
    if (index > (start.index ?? -1)) yield [job, { index }];
}

async function* indexed(
  runner: Runner,
  state: 'delayed' | 'blocked',
  { after }: Position,
  size: number,
): ReturnType<Source> {
  const digits = (number = 0): string => String(number).padStart(15, '0');
  do {
    const window = await readIndexed(runner, { state, after, size });
    for (const row of window.rows) {
      const { runAt, place, born } = row.stored ?? {};
      const entry = state === 'blocked' ? String(born) : digits(runAt) + digits(place) + row.ref;
      yield [recordOf(row), { after: entry }];
    }
    after = window.last;
  } while (after !== undefined);
}

async function* ended(
  runner: Runner,
  state: JobState,
  start: Position,
  size: number,
): ReturnType<Source> {
  for (let at = start, more = true; more; ) {
    const request = { place: at.place, index: at.index ?? 0, state, size };
    const [values, spots] = await runner.run<[Rows, number[][]]>(ENDED, request);
    const rows = readRows(values);
    for (const [place, index, isThere] of spots) {
      at = { place, index };
      yield [isThere ? recordOf(rows.shift() as Row) : undefined, at];
    }
    more = spots.length === size;
  }
}

function readCursor(cursor: string | undefined): Position {
  if (cursor === undefined) return {};
  try {
    const text = Buffer.from(cursor, 'base64url').toString();
    const { queue, level, index, place, after } = JSON.parse(text) as Position;
    const isWhole = [index, place, (level ?? 0) * 2].every((n) => Number.isSafeInteger(n ?? 0));
    const isText = [queue, after].every((part) => typeof (part ?? '') === 'string');
    if (text.startsWith('{') && !text.includes(':null') && isWhole && isText) {
      return { queue, level, index, place, after };
    }
  } catch {
    // Refused below, like any other cursor that no page gave.
  }
  throw invalid('cursor', 'the cursor of an earlier page', cursor);
}
