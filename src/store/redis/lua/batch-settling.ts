/** The outcomes of an exchange. Jobs without rules complete in a few commands, however many. */
export const batchSettling = `
-- For a job whose completion touches nothing else: its queue, its keep and its record but for the place.
local function plainEnd(text, batch)
  local job = decode(text)
  local isHeld = job.state == 'running' and job.place == batch and job.worker == request.worker
  if not isHeld or job.unique or job.watched or job.cancelAsked then return end
  job.state, job.place, job.finishedAt, job.error, job.alone = 'completed', 0, now, nil, nil
  return job.queue, job.keep, sub(encode(job), #'c0' + 1)
end

local function completeAll(outcome, remark)
  local refs, results, batch = outcome.refs, outcome.results or {}, outcome.batch
  local stems, fields = prefetch(refs)
  local model, queue, keep, rest, entry, record
  local done = 0
  local function tally()
    if done == 0 then return end
    count('running', queue, -done)
    unhold(request.worker, batch, done)
    total('processed', done)
    done = 0
  end
  for at = 1, #refs do
    local ref, stem, field = refs[at], stems[at], fields[at]
    local text = jobs[ref] == nil and not resque and texts[ref]
    local result = results[at] and results[at] > 0 and ARGV[results[at]] or nil
    -- Jobs that were claimed together mostly have the very same record, so one is worked out for all.
    if text ~= model then
      tally()
      model, queue, entry = text, nil, nil
      if text and not isTied(text) then
        queue, keep, rest = plainEnd(text, batch)
      elseif text then
        model, queue, keep, rest = nil, orderedEnd(text, ref, batch)
      end
    end
    if not queue then
      remark(at, rules().settle(outcome, ref, result))
    elseif keep == 0 then
      texts[ref], done = false, done + 1
      delete(stem, field)
      delete(stem, field .. PAYLOAD)
    else
      local latest = ending('completed', keep)
      if latest ~= entry then entry, record = latest, string.format('c%d', latest.place) .. rest end
      entry.refs[#entry.refs + 1], texts[ref], done = ref, record, done + 1
      write(stem, field, record)
      if result then write(stem, field .. RESULT, result) end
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
  for _, news in ipairs(request.updates) do rules().update(news) end
  for _, outcome in ipairs(request.outcomes) do
    if outcome.kind == 'complete' then
      completeAll(outcome, remark)
    else
      remark(1, rules().settle(outcome, outcome.refs[1]))
    end
    before = before + #outcome.refs
  end
  if finishMoves then rules().pushFronts() end
  return remarks
end
`;
