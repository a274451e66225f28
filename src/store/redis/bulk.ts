import { type JobFilter, type JobRecord, matcher } from '../contract/index.js';
import { browsing } from './lua/browsing.js';
import { type Row, type Rows, readRows, recordOf } from './rows.js';
import type { Runner } from './runner.js';
import { jobScript } from './script.js';
import { itemOf, type Line, linesOf, readById, readIndexed, WINDOW } from './windows.js';

type Matcher = (job: JobRecord) => boolean;
type Action = 'remove' | 'retry' | 'runNow';
type State = 'waiting' | 'delayed' | 'blocked' | 'failed';

const READ = jobScript(
  [browsing],
  `
  local list = listInRequest()
  local items, marks = itemsIn(list, windowIn(list)), {}
  for at, item in ipairs(items) do marks[at] = redis.sha1hex(item) end
  return { showItems(list, items), marks }`,
);

// Without picks it takes the whole window. A pick of another program's failure says what to push.
const ACT_ON_WINDOW = jobScript(
  [browsing],
  `
  evenWhenFull()
  return once(function()
    local list, indexes, chosen, seen = listInRequest(), {}, {}, {}
    local from, to = windowIn(list)
    local items = itemsIn(list, from, to)
    for at, item in ipairs(items) do
      local pick = not request.picks or request.picks[redis.sha1hex(item)]
      if pick then
        local job = jobBehind(list, item, seen)
        if job and list ~= FAILED then job.payload = item end
        indexes[#indexes + 1], chosen[#chosen + 1] = from + at - 1, { job = job, pick = pick }
      end
    end
    cut(list, indexes)
    for at = 1, #chosen do
      local one = chosen[request.action == 'remove' and #chosen + 1 - at or at]
      if one.job then
        ACTIONS[request.action](one.job, true)
      elseif request.action == 'retry' and one.pick ~= true then
        register(one.pick.queue)
        push('RPUSH', one.pick.queue, 0, { one.pick.payload })
      end
    end
    if list ~= FAILED then closeIfEmpty(request.queue, request.level) end
    return #items .. ' ' .. #chosen
  end)`,
);

const ACT_ON_REFS = jobScript(
  [browsing],
  `
  evenWhenFull()
  return once(function()
    local done = 0
    prefetch(request.refs)
    for _, ref in ipairs(request.refs) do
      local job = load(ref)
      if job and job.state == request.state then
        ACTIONS[request.action](job)
        done = done + 1
      end
    end
    return tostring(done)
  end)`,
);

/** Gives the number of jobs that it acted on. */
export async function actOn(runner: Runner, action: Action, state: State, filter: JobFilter) {
  const matches = matcher(filter);
  const onRows = async (rows: Row[]): Promise<number> => {
    const refs = rows.filter((row) => matches(recordOf(row))).map((row) => row.ref);
    return refs.length === 0 ? 0 : Number(await runner.once(ACT_ON_REFS, { action, state, refs }));
  };

  const named = await readById(runner, state, filter.ids);
  // A retry goes oldest first, and a removal takes the back of a line before its front.
  const backwards = action === 'retry' || (action === 'remove' && state !== 'blocked');
  if (named) return onRows(backwards ? named.reverse() : named);

  const sifts = (fields: JobFilter) => Object.values(fields).some((field) => field !== undefined);
  if (state === 'failed') {
    return walk(runner, action, action === 'retry' || sifts(filter) ? matches : undefined);
  }
  if (state === 'waiting') {
    const { queue, ...rest } = filter;
    return removeWaiting(runner, queue, sifts(rest) ? matches : undefined);
  }

  let done = 0;
  let began: number | undefined;
  let after: string | undefined;
  do {
    const window = await readIndexed(runner, { state, after, size: WINDOW });
    const limit = began ?? window.serial;
    began = limit;
    const isOld = (row: Row): boolean => state === 'blocked' || (row.stored?.place ?? 0) <= limit;
    done += await onRows(window.rows.filter(isOld));
    after = window.last;
  } while (after !== undefined);
  return done;
}

/** Without `matches` it removes all, and reads none. */
export async function removeWaiting(runner: Runner, queue: string | undefined, matches?: Matcher) {
  let done = 0;
  for (const line of await linesOf(runner, queue))
    done += await walk(runner, 'remove', matches, line);
  return done;
}

/** Goes through a line, or else the failed list, as far as it reached at the start. */
async function walk(runner: Runner, action: Action, matches?: Matcher, line?: Line) {
  const failed = `${runner.settings.prefix}failed`;
  let left = line?.length ?? ((await runner.link.command('llen', failed)) as number);
  let [kept, done] = [0, 0];
  while (left > 0) {
    const size = Math.min(left, WINDOW);
    const window = line ? { ...line, skip: kept, size } : { state: 'failed', from: kept, size };
    const picks = matches && (await pick(runner, action, matches, window, line));
    let [seen, taken] = [picks?.seen ?? 0, 0];
    if (!picks || Object.keys(picks.byMark).length > 0) {
      const answer = await runner.once(ACT_ON_WINDOW, { ...window, action, picks: picks?.byMark });
      [seen = 0, taken = 0] = answer.split(' ').map(Number);
    }
    left = seen < size ? 0 : left - seen;
    kept += seen - taken;
    done += taken;
  }
  return done;
}

async function pick(runner: Runner, action: Action, matches: Matcher, window: object, line?: Line) {
  const [rows, marks] = await runner.run<[Rows, Buffer[]]>(READ, window);
  const byMark: Record<string, true | { queue: string; payload: string }> = {};
  for (const [at, row] of readRows(rows).entries()) {
    const { record, payload, retried } = itemOf(row, line);
    if (retried || !matches(record)) continue;
    if (row.stored || action === 'remove') byMark[String(marks[at])] = true;
    else if (payload) byMark[String(marks[at])] = { queue: record.queue, payload };
  }
  return { seen: marks.length, byMark };
}
