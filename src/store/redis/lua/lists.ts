/** The lists in which payloads wait: Resque's for a queue, and one of ours for each other priority. */
export const lists = `
local function listOf(queue, level)
  if level == 0 then return prefix .. 'queue:' .. queue end
  return own .. 'ready:' .. level .. ':' .. queue
end

local function levelOf(job) return job.priority or (job.ahead and 0.5) or 0 end

-- Highest first.
local function levelsOf(queue)
  local levels, passed = {}, false
  for _, text in ipairs(call('ZREVRANGE', own .. 'levels:' .. queue, '0', '-1')) do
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
`;
