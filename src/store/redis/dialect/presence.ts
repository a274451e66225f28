/** Ends the host part of our workers' names in Resque's keys. */
export const OUR_HOST = '+backshift';

/**
 * Shows our workers in Resque's keys. Each pruner picks its victims by host name, heartbeat or ping
 * key, so ours have a host name of their own and neither key. Our own sweep removes a dead one.
 */
export const presence = `
local function claimsOf(worker) return own .. 'claims:' .. worker end

function resque.nameOf(worker) return worker and call('HGET', claimsOf(worker), 'name') end

local function register(name)
  if call('SADD', prefix .. 'workers', name) == 0 then return end
  local started = request.dialect == 'node' and math.floor(now / 1000)
    or date('%04d-%02d-%02dT%02d:%02d:%02d+00:00')
  call('SET', prefix .. 'worker:' .. name .. ':started', started)
end

-- node-resque leaves the queues out of the name in counters and records.
local function shortName(name)
  return request.dialect == 'node' and string.match(name, '^[^:]*:[^:]*') or name
end

-- Resque shows one job a worker, so this is the latest that the worker still holds.
local function latestOf(worker)
  local batches = {}
  for _, field in ipairs(call('HKEYS', claimsOf(worker))) do
    batches[#batches + 1] = tonumber(string.match(field, '^refs:(%d+)'))
  end
  table.sort(batches)
  for at = #batches, 1, -1 do
    local refs = lines(call('HGET', claimsOf(worker), 'refs:' .. batches[at]))
    for index = #refs, 1, -1 do
      local job = load(refs[index])
      if job and job.state == 'running' and job.place == batches[at] then return job end
    end
  end
end

local function showWork(worker, name)
  local job, key = latestOf(worker), prefix .. 'worker:' .. name
  if not job then return call('DEL', key) end
  -- node-resque's cleanOldWorkers fails any job with an old run_at, so there it is the last heartbeat.
  local isNode = request.dialect == 'node'
  call('SET', key, '{"queue":' .. quote(job.queue)
    .. ',"run_at":"' .. date('%04d-%02d-%02dT%02d:%02d:%02dZ', not isNode and job.startedAt)
    .. '","payload":' .. showPayload(job)
    .. (isNode and ',"worker":' .. quote(shortName(name)) or '') .. '}')
end

function resque.joined(profile)
  local queues = {}
  for _, queue in ipairs(profile.queues) do
    if not find(queue, '^!') then queues[#queues + 1] = queue end
  end
  local name = string.gsub(profile.host, ':', '-') .. '${OUR_HOST}:' .. profile.pid .. '-'
    .. sub(redis.sha1hex(profile.id), 1, 6) .. ':' .. (#queues > 0 and concat(queues, ',') or '*')
  call('HSET', claimsOf(profile.id), 'name', name)
  register(name)
end

function resque.beat(worker)
  local name = resque.nameOf(worker)
  if not name then return end
  register(name)
  showWork(worker, name)
end

function resque.exchanged(worker)
  local name = resque.nameOf(worker)
  if not name then return end
  for stat, by in pairs(totals) do
    call('INCRBY', prefix .. 'stat:' .. stat .. ':' .. shortName(name), by)
  end
  showWork(worker, name)
end

function resque.left(worker)
  local name = resque.nameOf(worker)
  if not name then return end
  call('SREM', prefix .. 'workers', name)
  call('DEL', prefix .. 'worker:' .. name, prefix .. 'worker:' .. name .. ':started',
    prefix .. 'stat:processed:' .. shortName(name), prefix .. 'stat:failed:' .. shortName(name))
end
`;
