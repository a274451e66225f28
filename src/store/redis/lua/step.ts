/**
 * What every script starts with. `KEYS[1]` is the namespace's prefix, `ARGV[1]` the request as JSON,
 * and the other arguments are payloads and results, which never pass through a JSON parser.
 */
export const step = String.raw`
local call, sub, find, byte, concat = redis.call, string.sub, string.find, string.byte, table.concat
local request = cjson.decode(ARGV[1])
local prefix = KEYS[1]
local own = prefix .. 'bs:'

local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if request.deadline and now > request.deadline then return redis.error_reply('LATE ' .. now) end

-- Hooks that keep Resque's keys in step, when the Redis is shared with one.
local resque

-- A script that has written once is not stopped at maxmemory, so its first write decides its fate.
local function evenWhenFull() call('DEL', own .. 'nothing') end
local function refuseWhenFull() call('SETNX', own .. 'format', request.format) end

local function serial() return call('INCR', own .. 'serial') end

-- A command with any number of arguments, which unpack alone does not allow.
local function callWith(command, key, values)
  local answer
  for from = 1, #values, 2000 do
    answer = call(command, key, unpack(values, from, math.min(from + 1999, #values)))
  end
  return answer
end

local function lines(text)
  local found = {}
  for line in string.gmatch(text, '[^\n]+') do found[#found + 1] = line end
  return found
end

-- Counters and notices are gathered, and go out once as the step ends.
local counts, totals, notices, soonest = {}, {}, {}, nil

local function count(state, queue, by)
  local field = state .. ':' .. queue
  counts[field] = (counts[field] or 0) + by
end

local function total(name, by) totals[name] = (totals[name] or 0) + by end
local function announce(topic, notice) notices[notice] = topic end
local function announceDue(delay) soonest = math.min(soonest or delay, math.max(0, delay)) end

local function report()
  for field, by in pairs(counts) do
    if by ~= 0 and call('HINCRBY', own .. 'counts', field, by) == 0 then
      call('HDEL', own .. 'counts', field)
    end
  end
  for name, by in pairs(totals) do
    redis.pcall('INCRBY', prefix .. 'stat:' .. name, string.format('%d', by))
  end
  if soonest then notices['due ' .. soonest] = 'work' end
  for notice, topic in pairs(notices) do redis.pcall('PUBLISH', own .. topic, notice) end
end

-- Runs a step at most once for each turn of a receipt, and gives a repeat the first answer.
local function once(action)
  local key = own .. 'receipt:' .. request.receipt
  local turn, answer = string.match(call('GET', key) or '', '^(%d+) (.*)')
  turn = tonumber(turn) or 0
  if turn > request.turn then return '' end
  if turn < request.turn then answer = action() end
  redis.pcall('SET', key, request.turn .. ' ' .. answer, 'PX', request.receiptFor)
  return answer
end
`;
