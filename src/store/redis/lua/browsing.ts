/**
 * Reading and changing many jobs, a bounded window at a time. The caller picks from the rows of a
 * window, and names its picks by mark, since the window may have shifted by the time it acts.
 */
export const browsing = `
local function listInRequest()
  return request.state == 'failed' and FAILED or listOf(request.queue, request.level)
end

-- The job behind an item, if it has a record. 'seen' counts twins, so that each gets its own.
local function jobBehind(list, item, seen)
  if list == FAILED then
    local place = not isRetried(item) and placeOf(list, item)
    local ref = place and call('HGET', own .. 'failures', place)
    return ref and load(ref)
  end
  local job = waitingIn(list, item)
  if job then return job end
  seen[item] = (seen[item] or -1) + 1
  return twinIn(list, item, seen[item])
end

local function itemsIn(list, from, to)
  local items, refs = to >= math.max(from, 0) and call('LRANGE', list, math.max(from, 0), to) or {}, {}
  for at, item in ipairs(items) do refs[at] = list ~= FAILED and refIn(item) end
  prefetch(refs)
  return items
end

-- An item without a record is a row with nothing but a payload.
local function showItems(list, items)
  local rows, seen = {}, {}
  for _, item in ipairs(items) do
    local job, size = jobBehind(list, item, seen), #rows
    if job then
      if list ~= FAILED then job.payload = item end
      show(rows, job)
    else
      rows[size + 1], rows[size + 2], rows[size + 3], rows[size + 4] = '', '', item, false
    end
  end
  return rows
end

-- A queue is walked from its tail, where workers shift nothing: 'skip' items that were kept, and
-- those pushed since its tail count was 'tail'. The failed list only grows, so indexes do for it.
local function windowIn(list)
  if list == FAILED then return request.from, request.from + request.size - 1 end
  local to = call('LLEN', list) - 1 - request.skip - math.max(0, tailOf(list) - request.tail)
  return math.max(0, to - request.size + 1), to
end

local function revive(job, pulled)
  take(job, pulled)
  if job.id and not holderOf(job.id) then rename(job, job.id) end
  job.error, job.meta, job.progress, job.worker, job.pid, job.opaque = nil, nil, nil, nil, nil, nil
  job.runAt, job.startedAt, job.finishedAt = nil, nil, nil
  job.attempt, job.crashes, job.crashesAlone = nil, nil, nil
  job.enqueuedAt, job.order = now, job.born and serial()
  for _, ref in ipairs(job.parents and job.parents.refs or {}) do
    local parent = tracked(ref)
    -- A job that took the id of a forgotten parent may be waiting for this very job.
    if parent and parent.born and parent.born < job.born then attach(job, parent) end
  end
  touch(job)
  begin(job)
end

local function runNow(job)
  take(job)
  job.runAt = math.min(now, job.runAt)
  advance(job)
end

local ACTIONS = { remove = discard, retry = revive, runNow = runNow }
`;
