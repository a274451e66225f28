/** Claims. The jobs of one exchange are one batch, and its answer lists runs of equal records. */
export const batchClaiming = `
-- Parking gives the worker nothing to do, so one exchange does only so much of it.
local MOST_PARKED = 1000
local WAITING = byte(LETTERS.waiting)

local claims = { refs = {}, payloads = {}, runs = {}, size = 0, parked = 0 }

local function claimed(ref, payload, record)
  local size, runs = claims.size + 1, claims.runs
  claims.size, claims.refs[size], claims.payloads[size] = size, ref, payload
  local last = #runs
  if runs[last] == record then
    runs[last - 1] = runs[last - 1] + 1
  else
    runs[last + 1], runs[last + 2] = 1, record
  end
end

local function markStarted(job)
  claims.batch = claims.batch or serial()
  job.place, job.worker, job.pid, job.startedAt = claims.batch, request.worker, claims.pid, now
end

-- The record that a job gets as it starts, unless that takes the rules.
local function startOf(text, queue, level)
  if isTied(text) then return level == 0 and orderedStart(text, queue, claims) end
  local job = decode(text)
  if job.unique or job.shared or job.queue ~= queue or levelOf(job) ~= level then return end
  job.state = 'running'
  markStarted(job)
  return encode(job)
end

local function startAll(queue, level, payloads)
  local refs, plain, modelRest, record = {}, 0, nil, false
  for at = 1, #payloads do refs[at] = refIn(payloads[at]) end
  local stems, fields = prefetch(refs)
  for at = 1, #payloads do
    local ref, payload = refs[at], payloads[at]
    local text = ref and jobs[ref] == nil and not resque and texts[ref]
    -- Waiting jobs that were enqueued together differ only in their place.
    local rest = text and byte(text) == WAITING and sub(text, (find(text, ',', 1, true)))
    if rest ~= modelRest then modelRest, record = rest, rest and startOf(text, queue, level) end
    if record then
      texts[ref], plain = record, plain + 1
      write(stems[at], fields[at], record)
      write(stems[at], fields[at] .. PAYLOAD, payload)
      claimed(ref, payload, record)
    else
      rules().claim(queue, level, payload)
    end
  end
  count('running', queue, plain)
end

-- True if it emptied the list.
local function claimFrom(queue, level)
  while claims.size < request.max and claims.parked < MOST_PARKED do
    local wanted = math.min(request.max - claims.size, MOST_PARKED - claims.parked)
    -- A key of another type is no reason to leave the other queues unserved.
    local payloads = redis.pcall('LPOP', listOf(queue, level), wanted) or {}
    startAll(queue, level, payloads)
    if #payloads < wanted then return true end
  end
end

local function claimAll()
  if request.max == 0 or (resque and resque.isPaused()) then return end
  for _, queue in ipairs(request.queues) do
    if call('SISMEMBER', own .. 'paused', queue) == 0 then
      for _, level in ipairs(levelsOf(queue)) do
        local emptied = claimFrom(queue, level)
        closeIfEmpty(queue, level)
        if not emptied then return end
      end
      notices['ready ' .. queue] = nil
    end
  end
end
`;
