/**
 * Finding a job in its queue or in the failed list. Each of our items has a place, and places rise
 * along a list, so an item is found without reading the list through.
 */
export const finding = String.raw`
local FAILED = prefix .. 'failed'

local function tailOf(list) return tonumber(call('HGET', own .. 'tails', list)) or 0 end

-- A waiting job without an id is known by its bytes. Twins are alike, so any may stand for another.
local function twinsOf(payload) return own .. 'twins:' .. redis.sha1hex(payload) end

local function waitingIn(list, payload)
  local ref = refIn(payload)
  local job = ref and load(ref)
  return job and job.state == 'waiting' and listOf(job.queue, levelOf(job)) == list and job
end

-- The record for an item that has no id, passing over so many of its twins.
local function twinIn(list, payload, skip)
  for _, ref in ipairs(call('LRANGE', twinsOf(payload), skip or 0, (skip or 0) + 99)) do
    local twin = load(ref)
    if twin and listOf(twin.queue, levelOf(twin)) == list then return twin end
  end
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

-- Ruby retries an entry by enqueueing a copy, and leaves the entry in the list with a date at its end.
local function isRetried(entry) return find(sub(entry, -60), ',"retried_at":"[^"]*"}$') ~= nil end

-- False if another program has deleted or retried the failure that had this place.
local function isStillFailed(place)
  local _, entry = seek(FAILED, place)
  return entry and not isRetried(entry)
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
