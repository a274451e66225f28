/** Workers and what they hold. */
export const roster = `
local function profileOf(worker)
  local text = call('HGET', own .. 'workers', worker)
  return text and cjson.decode(text)
end

-- In the order of the claims.
local function heldBy(worker)
  local key, batches, found = own .. 'claims:' .. worker, {}, {}
  for _, field in ipairs(call('HKEYS', key)) do
    batches[#batches + 1] = tonumber(string.match(field, '^refs:(%d+)'))
  end
  table.sort(batches)
  for _, batch in ipairs(batches) do
    local refs = lines(call('HGET', key, 'refs:' .. batch))
    prefetch(refs)
    for _, ref in ipairs(refs) do
      local job = load(ref)
      if job and job.state == 'running' and job.place == batch then found[#found + 1] = job end
    end
  end
  return found
end

-- Adds the jobs that the worker held to rows.
local function dismiss(worker, crashed, rows)
  local found = heldBy(worker)
  for _, job in ipairs(found) do
    if crashed then
      job.crashes = (job.crashes or 0) + 1
      if job.alone then job.crashesAlone = (job.crashesAlone or 0) + 1 end
    end
    payloadOf(job)
    if job.cancelAsked then finish(job, 'cancelled') else putBack(job, true) end
    -- An untracked job is nowhere once it is cancelled.
    job.state = job.state or 'cancelled'
    show(rows, job)
  end
  pushFronts()
  if resque then resque.left(worker) end
  settled[worker] = nil
  call('DEL', own .. 'claims:' .. worker, own .. 'news:' .. worker)
  call('HDEL', own .. 'workers', worker)
  call('ZREM', own .. 'leases', worker)
end
`;
