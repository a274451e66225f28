/** The job that owns each unique key, and the completed job whose result the key points to. */
export const uniqueKeys = `
local function dueAt(job) return job.runAt or job.enqueuedAt end

local function ownerOf(key)
  local ref = call('GET', own .. 'unique:' .. key)
  local owner = ref and load(ref)
  return owner and not ENDED[owner.state] and owner
end

-- Takes the job's key if it is free, or starts its ttl anew if the job has it.
local function takeKey(job, ttl)
  if not job.unique or (ownerOf(job.unique.key) or job) ~= job then return end
  local key = own .. 'unique:' .. job.unique.key
  call('SET', key, job.ref)
  if ttl then call('PEXPIREAT', key, math.max(dueAt(job), now) + ttl) end
end

-- True if the job owned it.
local function freeKey(job)
  local key = job.unique and own .. 'unique:' .. job.unique.key
  return key and call('GET', key) == job.ref and call('DEL', key) == 1
end

local function keepResult(job)
  local cache = job.unique.cache
  local life = cache and math.min(cache.fresh + cache.stale, job.keep) or 0
  if life == 0 then return end
  call('SET', own .. 'result:' .. job.unique.key, (now + cache.fresh) .. ' ' .. job.ref, 'PX', life)
end

local function pointer(key)
  return string.match(call('GET', own .. 'result:' .. key) or '', '^(%d+) (.*)')
end

local function dropResult(job)
  if job.unique and job.unique.cache and select(2, pointer(job.unique.key)) == job.ref then
    call('DEL', own .. 'result:' .. job.unique.key)
  end
end

-- The job whose result is kept, and for how long that is still fresh.
local function cached(key)
  local freshUntil, ref = pointer(key)
  local job = ref and tracked(ref)
  if job and job.state == 'completed' then return job, freshUntil - now end
end
`;
