/** Claiming a job that has rules, or no record. */
export const claiming = `
local function start(job, payload)
  job.payload = payload
  take(job, true)
  local busy = isBusy(job)
  if job.rate and not busy and not startOrPark(job) then
    claims.parked = claims.parked + 1
    return put(job, 'blocked')
  end
  markStarted(job)
  job.busy = busy or nil
  job.wanted = job.hasDependents and call('EXISTS', dependentsOf(job.born)) == 1 or nil
  put(job, 'running')
  if not busy then
    askForLock(job)
    if job.lock and job.lock.timeout then limitLock(job, job.lock.timeout) end
    if job.unique and job.unique['until'] == 'started' then freeKey(job) end
  end
  -- Nothing changes a job after its claim, so this is also what is saved.
  job.text = encode(job)
  claimed(job.ref, payload, job.text)
end

-- A payload that no record of ours speaks for: another program's, or not a job at all.
local function adopt(queue, level)
  local priority = level % 1 == 0 and level ~= 0 and level or nil
  return create('~' .. serial(), { queue = queue, keep = 0, priority = priority })
end

local function claim(queue, level, payload)
  local list = listOf(queue, level)
  start(waitingIn(list, payload) or twinIn(list, payload) or adopt(queue, level), payload)
end
`;
