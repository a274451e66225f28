/** Records as tables, for a job that moves on its own. Those that were touched are saved at the end. */
export const loading = `
local touched = {}

local function bucket(ref) return own .. 'job:' .. sub(ref, 1, 8) end

local function isAnonymous(job) return byte(job.ref) == 126 end

local function storesPayload(job) return job.state ~= 'waiting' or job.shared end

-- Gives the same table each time, so every part of a step sees what the others did.
local function load(ref)
  if jobs[ref] ~= nil then return jobs[ref] end
  if texts[ref] == nil then texts[ref] = call('HGET', bucket(ref), sub(ref, 9)) end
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
  jobs[job.ref], texts[job.ref] = false, false
  delete(job.ref, RECORD)
  delete(job.ref, PAYLOAD)
  delete(job.ref, RESULT)
end

local function storedPayload(job)
  if not job.payload and job.stored then
    job.payload = call('HGET', bucket(job.ref), sub(job.ref, 9) .. PAYLOAD)
  end
  return job.payload
end

local function resultOf(job)
  if job.state ~= 'completed' then return false end
  return job.result or call('HGET', bucket(job.ref), sub(job.ref, 9) .. RESULT)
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
      write(job.ref, RECORD, encode(job))
      if not storesPayload(job) then
        if job.stored then delete(job.ref, PAYLOAD) end
      elseif not job.stored or job.stored == 'outdated' then
        write(job.ref, PAYLOAD, job.payload or '')
      end
      if job.result then write(job.ref, RESULT, job.result) end
    end
  end
end
`;
