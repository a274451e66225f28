/** A sliding window of starts for each key, and the jobs that wait for room in it. */
export const rates = `
local function roomIn(rule)
  call('ZREMRANGEBYSCORE', own .. 'starts:' .. rule.key, '-inf', now)
  return rule.max - call('ZCARD', own .. 'starts:' .. rule.key)
end

local function firstScore(key) return tonumber(call('ZRANGE', key, 0, 0, 'WITHSCORES')[2]) end

-- With no start to go by, the jobs that were let go get one period in which to make theirs.
local function nextOpening(rule)
  return firstScore(own .. 'starts:' .. rule.key) or now + rule.per
end

-- Counts a start and gives true, or parks the job.
local function startOrPark(job)
  local rule = job.rate
  local starts, parked = own .. 'starts:' .. rule.key, own .. 'parked:' .. rule.key
  local order, first = job.order or bornOf(job), firstScore(parked)
  local mayStart = roomIn(rule) > 0 and (not first or order < first)
  if first or not mayStart then call('HSET', own .. 'rates', rule.key, cjson.encode(rule)) end
  if mayStart then
    call('ZADD', starts, now + rule.per, serial())
    if call('PTTL', starts) < rule.per then call('PEXPIRE', starts, rule.per) end
    return true
  end
  job.parked = rule.key
  call('ZADD', parked, order, job.ref)
  call('ZADD', own .. 'openings', 'NX', nextOpening(rule), rule.key)
  announceDue(nextOpening(rule) - now)
  return false
end

local function unpark(job)
  local key = job.parked
  if not key then return end
  job.parked = nil
  call('ZREM', own .. 'parked:' .. key, job.ref)
  if call('EXISTS', own .. 'parked:' .. key) == 1 then return end
  call('ZREM', own .. 'openings', key)
  call('HDEL', own .. 'rates', key)
end
`;
