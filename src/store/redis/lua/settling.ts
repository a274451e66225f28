/** Outcomes. A token is the number of a batch of claims and a ref, which the record must agree with. */
export const settling = `
local function held(batch, ref)
  local job = load(ref)
  return job and job.state == 'running' and job.place == batch and job.worker == request.worker
    and job
end

local function update(news)
  local job = held(news.batch, news.ref)
  if not job then return end
  job.progress, job.pid = news.progress or job.progress, news.pid or job.pid
  if news.alone ~= nil then job.alone = news.alone or nil end
  if news.lockFor then limitLock(job, news.lockFor) end
  touch(job)
  if resque and news.pid then resque.moved(job) end
end

local function retry(job, outcome)
  take(job)
  if outcome.error then job.attempt = (job.attempt or 1) + 1 end
  if outcome.args then rewrite(job, splitAtArgs(payloadOf(job)) .. ARGV[outcome.args] .. '}') end
  if outcome.payload then rewrite(job, ARGV[outcome.payload]) end
  job.error, job.meta = outcome.error or job.error, outcome.meta or job.meta
  job.queue, job.runAt = outcome.queue or job.queue, now + outcome.delay
  putBack(job)
end

-- Gives a remark, if the outcome did not go as asked.
local function settle(outcome, ref, result)
  local job, kind = held(outcome.batch, ref), outcome.kind
  if not job then return 'stale' end
  local remark = job.lockLapsed and 'lock-lapsed'
  if job.cancelAsked and kind ~= 'cancel' then
    finish(job, 'cancelled')
    return 'cancelled'
  end
  if kind == 'complete' then
    job.result, job.error = result, nil
    total('processed', 1)
    finish(job, 'completed')
  elseif kind == 'fail' then
    job.error, job.opaque = outcome.error, outcome.opaque
    total('processed', 1)
    finish(job, 'failed')
  elseif kind == 'cancel' then
    job.error = outcome.error or job.error
    finish(job, 'cancelled')
  elseif kind == 'retry' then
    retry(job, outcome)
  else
    job.lock, job.rate = job.lock or outcome.lock, job.rate or outcome.rate
    if kind == 'gate' then bornOf(job) end
    putBack(job, true)
  end
  return remark
end

-- Jobs that were claimed together mostly have the very same record, so one is worked out for all.
-- Gives false if completing such a job touches anything else.
local function completionOf(text, batch)
  local job = decode(text)
  local isHeld = job.state == 'running' and job.place == batch and job.worker == request.worker
  if not isHeld or job.born or job.unique or job.watched or job.cancelAsked then return false end
  job.state, job.finishedAt, job.error, job.alone = 'completed', now, nil, nil
  return job
end

local function completeAll(outcome, remark)
  local refs, results = outcome.refs, outcome.results or {}
  local model, modelText, entry, record, done = false, nil, nil, nil, 0
  local function tally()
    if done == 0 then return end
    count('running', model.queue, -done)
    unhold(request.worker, outcome.batch, done)
    total('processed', done)
    done = 0
  end
  for at, ref in ipairs(refs) do
    local text = jobs[ref] == nil and not resque and texts[ref]
    local result = results[at] and results[at] > 0 and ARGV[results[at]] or nil
    if text ~= modelText then
      tally()
      model, modelText, entry = text and completionOf(text, outcome.batch), text, nil
    end
    if not model then
      remark(at, settle(outcome, ref, result))
    elseif model.keep == 0 then
      texts[ref], done = false, done + 1
      delete(ref, RECORD)
      delete(ref, PAYLOAD)
    else
      local latest = ending('completed', model.keep)
      if latest ~= entry then
        entry, model.place = latest, latest.place
        record = encode(model)
      end
      entry.refs[#entry.refs + 1], texts[ref], done = ref, record, done + 1
      write(ref, RECORD, record)
      if result then write(ref, RESULT, result) end
    end
  end
  tally()
end

-- Gives the remarks as pairs of an outcome's number and a kind.
local function settleAll()
  local remarks, before = {}, 0
  local function remark(at, kind)
    if kind then remarks[#remarks + 1] = { before + at, kind } end
  end
  for _, news in ipairs(request.updates) do update(news) end
  for _, outcome in ipairs(request.outcomes) do
    if outcome.kind == 'complete' then
      prefetch(outcome.refs)
      completeAll(outcome, remark)
    else
      remark(1, settle(outcome, outcome.refs[1]))
    end
    before = before + #outcome.refs
  end
  pushFronts()
  return remarks
end
`;
