/** Who holds each lock and who is in line for it. A key that nobody holds is not kept. */
export const locks = String.raw`
local function holdersOf(key) return lines(call('HGET', own .. 'locks', key) or '') end
local function lineOf(key) return own .. 'line:' .. key end

local function isBusy(job)
  return job.lock and not job.lock.wait and #holdersOf(job.lock.key) >= job.lock.limit
end

-- Takes a slot, or else joins the line. True if the job has all that it needs.
local function askForLock(job)
  local lock = job.lock
  if not lock or job.holding then return true end
  local holders = holdersOf(lock.key)
  local taken = #holders >= lock.limit or (#holders > 0 and call('EXISTS', lineOf(lock.key)) == 1)
  if lock.wait and taken then
    -- With the limit in the entry, a job that must stay in line is not even read.
    job.inLine = job.inLine or lock.limit
    call('ZADD', lineOf(lock.key), serial(), job.inLine .. ' ' .. job.ref)
    return false
  end
  holders[#holders + 1], job.holding = job.ref, true
  call('HSET', own .. 'locks', lock.key, concat(holders, '\n'))
  return true
end

local function limitLock(job, millis)
  if not job.holding then return end
  job.lapsing = true
  call('ZADD', own .. 'lapses', now + millis, job.ref)
  announceDue(millis)
end

local function unlimitLock(job)
  if job.lapsing then call('ZREM', own .. 'lapses', job.ref) end
  job.lapsing = nil
end

-- Gives up the job's slot or place in line, and gives the jobs that got a slot by it.
local function leaveLock(job)
  local heirs = {}
  if not (job.holding or job.inLine) then return heirs end
  local key, line, holders = job.lock.key, lineOf(job.lock.key), {}
  unlimitLock(job)
  if job.inLine then call('ZREM', line, job.inLine .. ' ' .. job.ref) end
  job.holding, job.inLine = nil, nil
  for _, ref in ipairs(holdersOf(key)) do
    if ref ~= job.ref then holders[#holders + 1] = ref end
  end
  repeat
    local before = #holders
    local entries = call('ZRANGE', line, '0', '1')
    for _, entry in ipairs(entries) do
      local limit, ref = string.match(entry, '^(%S+) (.*)')
      if #holders >= tonumber(limit) then break end
      call('ZREM', line, entry)
      local heir = load(ref)
      if heir then
        heir.holding, heir.inLine = true, nil
        holders[#holders + 1], heirs[#heirs + 1] = ref, heir
      else
        before = before - 1
      end
    end
  until #holders - before < 2
  if #holders == 0 then
    call('HDEL', own .. 'locks', key)
  else
    call('HSET', own .. 'locks', key, concat(holders, '\n'))
  end
  return heirs
end
`;
