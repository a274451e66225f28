/** Records as tables, for a job that moves on its own. Those that were touched are saved at the end. */
export const loading = `
local touched = {}

local function split(ref) return sub(ref, 1, 8), sub(ref, 9) end

local function read(ref, suffix)
  local stem, field = split(ref)
  return call('HGET', own .. 'job:' .. stem, field .. suffix)
end

local function isAnonymous(job) return byte(job.ref) == 126 end

local function storesPayload(job) return job.state ~= 'waiting' or job.shared end

-- Gives the same table each time, so every part of a step sees what the others did.
local function load(ref)
  if jobs[ref] ~= nil then return jobs[ref] end
  if texts[ref] == nil then texts[ref] = read(ref, '') end
  local job = texts[ref] and decode(texts[ref])
  if job then job.ref, job.stored = ref, storesPayload(job) end
  jobs[ref] = job
  return job
end

local function touch(job)
  if job.touched then return end
  job.touched = true
  touched[#touched + 1] = job
end

local function create(ref, job)
  job.ref, job.stored, jobs[ref] = ref, nil, job
  touch(job)
  return job
end

local function drop(job)
  local stem, field = split(job.ref)
  jobs[job.ref], texts[job.ref] = false, false
  delete(stem, field)
  delete(stem, field .. PAYLOAD)
  delete(stem, field .. RESULT)
end

local function storedPayload(job)
  if not job.payload and job.stored then
    job.payload = read(job.ref, PAYLOAD)
  end
  return job.payload
end

local function resultOf(job)
  if job.state ~= 'completed' then return false end
  return job.result or read(job.ref, RESULT)
end

local function hasExpired(job)
  return job.state ~= 'failed' and ENDED[job.state] and job.finishedAt + job.keep <= now
end

local function tracked(ref)
  local job = load(ref)
  return job and job.keep > 0 and not hasExpired(job) and job
end

-- The ref that shows the job's id, which it may have given up.
local function idOf(job) return job.id or job.ref end

local function save()
  for _, job in ipairs(touched) do
    if jobs[job.ref] == job then
      local stem, field = split(job.ref)
      write(stem, field, job.text or encode(job))
      if not storesPayload(job) then
        if job.stored then delete(stem, field .. PAYLOAD) end
      elseif not job.stored or job.stored == 'outdated' then
        write(stem, field .. PAYLOAD, job.payload or '')
      end
      if job.result then write(stem, field .. RESULT, job.result) end
    end
  end
end
`;
