/** php-resque's status and pid keys: written for the jobs that we run, and read for those it runs. */
export const phpStatus = `
local CODES = { running = 2, failed = 3, cancelled = 3, completed = 4 }
local DAY = 86400000

local function keyOf(name, kind) return prefix .. 'job:' .. name .. ':' .. kind end

local function scalar(value)
  return (type(value) == 'string' or type(value) == 'number') and value ~= '' and tostring(value)
end

-- The id in the job's pid key, and the name in its status key.
local function namesOf(job)
  if not isAnonymous(job) then
    return find(job.ref, '^[^\\\\]*$') and job.ref, job.ref
  end
  local ok, payload = pcall(cjson.decode, payloadOf(job))
  local id = ok and type(payload) == 'table' and scalar(payload.id)
  return id, id and (scalar(payload.prefix) and payload.prefix .. '_' .. id or id)
end

function resque.moved(job)
  if request.dialect ~= 'php' or job.elsewhere then return end
  local id, name = namesOf(job)
  if not id then return end
  if job.state == 'running' then
    call('SET', keyOf(id, 'pid'), job.pid)
  else
    call('DEL', keyOf(id, 'pid'))
  end

  -- As in PHP, a job of theirs is tracked if its key exists. One of ours is if it has a keep.
  local old = call('GET', keyOf(name, 'status'))
  if not isAnonymous(job) and job.keep == 0 then return old and call('DEL', keyOf(name, 'status')) end
  if isAnonymous(job) and not old then return end
  local seconds = math.floor(now / 1000)
  call('SET', keyOf(name, 'status'), '{"status":' .. (CODES[job.state] or 1) .. ',"updated":' .. seconds
    .. ',"started":' .. (string.match(old or '', '"started":(%d+)') or seconds)
    .. ',"result":' .. (job.state == 'completed' and job.result or 'null') .. '}')
  if ENDED[job.state] then
    call('PEXPIRE', keyOf(name, 'status'), job.keep > 0 and math.min(job.keep, DAY) or DAY)
  end
  if job.state == 'running' then job.wanted = true end
end

-- True if there was a status.
function resque.forget(ref)
  return request.dialect == 'php' and call('DEL', keyOf(ref, 'status')) == 1
end

-- Ends a job of ours that a PHP worker has ended. Gives the job, unless PHP's failure now stands for it.
function resque.follow(job)
  if request.dialect ~= 'php' or not job.shared or isAnonymous(job) then return job end
  local status = call('GET', keyOf(job.ref, 'status')) or ''
  local code = string.match(status, '^{"status":([34]),')
  if not code then return job end
  evenWhenFull()
  take(job, true)
  job.elsewhere = true
  if code == '3' then
    job.keep = 0
    return finish(job, 'failed')
  end
  job.result = string.match(status, ',"result":(.*)}$')
  finish(job, 'completed')
  return load(job.ref)
end
`;
