/** Where a job is. `put` takes it from the place of one state to that of another. */
export const places = `
local fronts = {}

local function bornOf(job)
  if not job.born then
    job.born = serial()
    touch(job)
  end
  return job.born
end

-- These sort as text: by due time, and then by arrival.
local function delayedEntry(job)
  return string.format('%015d%015d', job.runAt, job.place) .. job.ref
end

-- Leaves the job nowhere. 'pulled' says that its item is already out of its list.
local function take(job, pulled)
  local state = job.state
  if state == 'waiting' or state == 'failed' then
    if not pulled then
      local list, index, item = locate(job)
      if item then cut(list, { index }) end
      if state == 'waiting' then
        job.payload = item or storedPayload(job)
        closeIfEmpty(job.queue, levelOf(job))
      end
    end
    if state == 'failed' then
      call('HDEL', own .. 'failures', job.place)
    elseif isAnonymous(job) then
      call('LREM', twinsOf(storedPayload(job)), 1, job.ref)
    end
    if job.shared then call('ZREM', own .. 'shared', job.ref) end
  elseif state and not ENDED[state] then
    count(state, job.queue, -1)
    if state == 'running' then unhold(job.worker, job.place, 1) end
    if state == 'delayed' then call('ZREM', own .. 'delayed', delayedEntry(job)) end
    if state == 'blocked' then call('ZREM', own .. 'blocked', job.ref) end
  end
  job.state, job.shared, job.missing = nil, nil, nil
end

local put

-- If a key of another type stands in the list's place, the job is kept for a later try.
local function pushJob(command, job)
  local ok, place = pcall(push, command, job.queue, levelOf(job), { job.payload })
  if ok then return place or -serial() end
  take(job, true)
  job.runAt = now + 60000
  put(job, 'delayed')
  return job.place
end

local function enter(job, front)
  -- Another Resque's worker would never free a lock, so a holder waits just ahead of the shared list.
  job.ahead = resque and job.holding
  local payload, level = storedPayload(job), levelOf(job)
  if isAnonymous(job) then call(front and 'LPUSH' or 'RPUSH', twinsOf(payload), job.ref) end
  -- Such a job may be taken by a worker that never reports back, so it is looked at again later.
  if resque and level == 0 then call('ZADD', own .. 'shared', now + request.lostAfter, job.ref) end
  if isAnonymous(job) or (resque and level == 0) then job.shared = true end
  if front then
    fronts[#fronts + 1] = job
  else
    job.place = pushJob('RPUSH', job)
  end
end

-- The caller gives a running or failed job its place.
function put(job, state, front)
  take(job)
  touch(job)
  job.state = state
  if state == 'waiting' then
    enter(job, front)
  elseif not ENDED[state] then
    count(state, job.queue, 1)
    if state == 'blocked' then call('ZADD', own .. 'blocked', bornOf(job), job.ref) end
    if state == 'delayed' then
      job.place = serial()
      call('ZADD', own .. 'delayed', 0, delayedEntry(job))
    end
  elseif state ~= 'failed' and job.keep > 0 then
    local entry = ending(state, job.keep)
    job.place, entry.refs[#entry.refs + 1] = entry.place, job.ref
  end
  if state ~= 'running' and state ~= 'completed' then register(job.queue) end
  if resque then resque.moved(job) end
end

-- Last to first, so that jobs sent to the front together keep their order.
local function pushFronts()
  while #fronts > 0 do
    local job = table.remove(fronts)
    job.place = pushJob('LPUSH', job)
    -- A job without an id that carries nothing of ours needs no record.
    local bare = not (job.id or job.attempt or job.crashes or job.meta or job.runAt or job.born)
    if bare and isAnonymous(job) then
      take(job, true)
      drop(job)
    end
  end
end

finishMoves = function()
  pushFronts()
  save()
end
`;
