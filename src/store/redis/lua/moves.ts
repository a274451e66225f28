/**
 * The moves that a job makes, as in the memory store. It passes its parents, its due time and its
 * lock, in that order, and then waits in its queue. Every path out leads through `finish`.
 */
export const moves = `
local function advance(job, front)
  local delay = (job.runAt or 0) - now
  if job.awaiting then
    put(job, 'blocked')
  elseif delay > 0 then
    put(job, 'delayed')
    announceDue(delay)
  elseif job.lock and job.lock.wait and not askForLock(job) then
    put(job, 'blocked')
  else
    put(job, 'waiting', front)
  end
end

local function unlock(job)
  for _, heir in ipairs(leaveLock(job)) do advance(heir) end
end

local function endRun(job)
  job.alone, job.cancelAsked, job.lockLapsed, job.busy, job.wanted = nil, nil, nil, nil, nil
end

-- Ends a run, but not the job.
local function putBack(job, front)
  take(job)
  unlimitLock(job)
  if job.lock and not job.lock.wait then unlock(job) end
  endRun(job)
  job.progress, job.worker, job.pid, job.startedAt = nil, nil, nil, nil
  advance(job, front)
end

-- Our payloads end with their arguments.
local function splitAtArgs(payload)
  local _, last = find(payload, ',"args":', 1, true)
  return sub(payload, 1, last or 0), sub(payload, (last or 0) + 1)
end

local function rewrite(job, payload)
  job.payload, job.stored = payload, job.stored and 'outdated'
  touch(job)
end

local function rename(job, ref)
  local id = idOf(job)
  payloadOf(job)
  drop(job)
  create(ref, job)
  job.id = id ~= ref and id or nil
  if job.parents then call('HSET', linksOf(job), 'ref', ref) end
  if job.state == 'failed' then call('HSET', own .. 'failures', job.place, ref) end
end

-- Deletes a job that has ended.
local function erase(job, pulled)
  take(job, pulled)
  dropResult(job)
  detach(job)
  drop(job)
end

local function tellWatchers(job)
  if job.watched then announce('results', 'ended ' .. job.ref) end
  job.watched = nil
end

-- Stops tracking the job. A failed one stays in its list, but gives up its id.
local function forget(job)
  job.keep = 0
  touch(job)
  tellWatchers(job)
  if job.elsewhere and job.state == 'failed' then
    job.state = nil
    erase(job)
  elseif job.state ~= 'failed' then
    if ENDED[job.state] then erase(job) end
  elseif not isAnonymous(job) then
    rename(job, '~' .. serial())
  end
end

local function close(job, state)
  job.finishedAt = now
  put(job, state)
  endRun(job)
  job.awaiting = nil
  if state ~= 'failed' then detach(job) end
  if freeKey(job) and state == 'completed' then keepResult(job) end
  unpark(job)
  unlock(job)
  tellWatchers(job)
  -- A worker of another Resque lists its own failures.
  if state == 'failed' and not job.elsewhere then
    total('failed', 1)
    listAsFailed(job)
  end
end

local function finish(job, state)
  close(job, state)
  -- A list that grows as it is walked, since a chain of jobs may be deeper than the stack.
  local ended = { job }
  for _, parent in ipairs(ended) do
    local freed = {}
    for _, child in ipairs(bequeath(parent)) do
      if child.awaiting then
        child.error = failureFrom(child, idOf(parent), parent.state)
        child.awaiting = child.awaiting > 1 and child.awaiting - 1 or nil
        touch(child)
        if child.error then
          close(child, 'failed')
          ended[#ended + 1] = child
        elseif not child.awaiting then
          freed[#freed + 1] = child
        end
      end
    end
    for _, child in ipairs(freed) do advance(child) end
    if parent.keep == 0 then forget(parent) end
  end
end

-- Deletes a job without trace, whatever its state.
local function discard(job, pulled)
  if resque and job.keep > 0 then resque.forget(job.ref) end
  if job.state == 'failed' then return erase(job, pulled) end
  take(job, pulled)
  if not (job.born or job.unique or job.watched or resque) then return drop(job) end
  job.keep = 0
  finish(job, 'cancelled')
end

-- Starts a job's life, or its new life after it had failed.
local function begin(job)
  takeKey(job, job.unique and job.unique.ttl)
  job.error = job.parents and survey(job)
  if job.error then finish(job, 'failed') else advance(job) end
end

-- The job that has this id. One whose time is up makes way.
local function holderOf(ref)
  local job = load(ref)
  if job and hasExpired(job) then return erase(job) end
  return job
end

-- What a caller gets of a job: ref, record, payload and result.
local function show(rows, job)
  local size = #rows
  rows[size + 1], rows[size + 2] = job.ref, not job.touched and texts[job.ref] or encode(job)
  rows[size + 3], rows[size + 4] = payloadOf(job), resultOf(job)
  return rows
end
`;
