/**
 * The lists that hold payloads: one for each queue and priority, and `failed`. Each of our items has
 * a place, and places rise along a list, so an item is found without reading the list through.
 */
export const lists = String.raw`
local FAILED = prefix .. 'failed'

local function listOf(queue, level)
  if level == 0 then return prefix .. 'queue:' .. queue end
  return own .. 'ready:' .. level .. ':' .. queue
end

-- Another worker would never free a lock, so holders wait just ahead of a list that is shared.
local function levelOf(job)
  return job.priority or (resque and job.lock and job.lock.wait and 0.5) or 0
end

-- Highest first.
local function levelsOf(queue)
  local levels, passed = {}, false
  for _, text in ipairs(call('ZREVRANGE', own .. 'levels:' .. queue, 0, -1)) do
    local level = tonumber(text)
    if level < 0 and not passed then levels[#levels + 1], passed = 0, true end
    levels[#levels + 1] = level
  end
  if not passed then levels[#levels + 1] = 0 end
  return levels
end

local registered = {}
local function register(queue)
  if not registered[queue] then call('SADD', prefix .. 'queues', queue) end
  registered[queue] = true
end

local function tailOf(list) return tonumber(call('HGET', own .. 'tails', list)) or 0 end

-- A worker sleeps only after it found its lists empty, so only the first job in one needs a notice.
local function push(command, queue, level, payloads)
  local list = listOf(queue, level)
  if callWith(command, list, payloads) == #payloads then
    if level ~= 0 then call('ZADD', own .. 'levels:' .. queue, level, level) end
    announce('work', 'ready ' .. queue)
  end
  if command == 'RPUSH' then return call('HINCRBY', own .. 'tails', list, #payloads) end
end

local function closeIfEmpty(queue, level)
  if level ~= 0 and call('EXISTS', listOf(queue, level)) == 0 then
    call('ZREM', own .. 'levels:' .. queue, level)
    call('HDEL', own .. 'tails', listOf(queue, level))
  end
end

-- A waiting job without an id is known by its bytes. Twins are alike, so any may stand for another.
local function twinsOf(payload) return own .. 'twins:' .. redis.sha1hex(payload) end

local function waitingIn(list, payload)
  local ref = refIn(payload)
  local job = ref and load(ref)
  return job and job.state == 'waiting' and listOf(job.queue, levelOf(job)) == list and job
end

local function placeOf(list, item)
  if list == FAILED then return tonumber(string.match(item, '^{"backshift":(%d+),')) end
  local job = waitingIn(list, item)
  return job and job.place
end

local function firstWithPlace(list, from, to)
  local size = 1
  while from <= to do
    local last = math.min(from + size - 1, to)
    for at, item in ipairs(call('LRANGE', list, from, last)) do
      local place = placeOf(list, item)
      if place then return from + at - 1, place, item end
    end
    from, size = last + 1, math.min(size * 4, 1024)
  end
end

-- The index and item that have this place, or else the index from which places are higher. The first
-- guess is right unless items were removed, or pushed by another program.
local function seek(list, place)
  local low, high, tries = 0, call('LLEN', list) - 1, 0
  local guess = place < 0 and 0 or high - (tailOf(list) - place)
  while low <= high do
    tries = tries + 1
    guess = tries > 3 and math.floor((low + high) / 2) or math.max(low, math.min(guess, high))
    local index, found, item = firstWithPlace(list, guess, high)
    if found == place then return index, item end
    if found and found < place then low = index + 1 else high = guess - 1 end
    guess = found and index + place - found or low
  end
  return low
end

-- The list, index and item of a job that is waiting or failed. No item if it is gone.
local function locate(job)
  local list = job.state == 'failed' and FAILED or listOf(job.queue, levelOf(job))
  if list == FAILED or not isAnonymous(job) then return list, seek(list, job.place) end
  local index = call('LPOS', list, storedPayload(job))
  return list, index, index and job.payload
end

local function payloadOf(job)
  if not storedPayload(job) then job.payload = select(3, locate(job)) end
  return job.payload or ''
end

-- Redis deletes only by value, so the items are first overwritten with one that no other has.
local function cut(list, indexes)
  if #indexes == 0 then return end
  local first, last, length = indexes[1], indexes[#indexes], call('LLEN', list)
  if last - first + 1 == #indexes then
    if first == 0 then return call('LTRIM', list, #indexes, -1) end
    if last == length - 1 then return call('LTRIM', list, 0, first - 1) end
  end
  for _, index in ipairs(indexes) do call('LSET', list, index, '\0cut') end
  call('LREM', list, last < length - first and #indexes or -#indexes, '\0cut')
end
`;
