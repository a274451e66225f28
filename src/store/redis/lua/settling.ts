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
`;
