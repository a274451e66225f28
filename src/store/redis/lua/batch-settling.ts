/** The outcomes of an exchange. Jobs without rules complete in a few commands, however many. */
export const batchSettling = `
-- Jobs that were claimed together mostly have the very same record, so one is worked out for all.
-- Gives false if completing such a job touches anything else.
local function completionOf(text, batch)
  if isTied(text) then return false end
  local job = decode(text)
  local isHeld = job.state == 'running' and job.place == batch and job.worker == request.worker
  if not isHeld or job.unique or job.watched or job.cancelAsked then return false end
  job.state, job.finishedAt, job.error, job.alone = 'completed', now, nil, nil
  return job
end

local function completeAll(outcome, remark)
  local refs, results = outcome.refs, outcome.results or {}
  local stems, fields = prefetch(refs)
  local model, modelText, entry, record, done = false, nil, nil, nil, 0
  local function tally()
    if done == 0 then return end
    count('running', model.queue, -done)
    unhold(request.worker, outcome.batch, done)
    total('processed', done)
    done = 0
  end
  for at = 1, #refs do
    local ref, stem, field = refs[at], stems[at], fields[at]
    local text = jobs[ref] == nil and not resque and texts[ref]
    local result = results[at] and results[at] > 0 and ARGV[results[at]] or nil
    if text ~= modelText then
      tally()
      model, modelText, entry = text and completionOf(text, outcome.batch), text, nil
    end
    if not model then
      remark(at, rules().settle(outcome, ref, result))
    elseif model.keep == 0 then
      texts[ref], done = false, done + 1
      delete(stem, field)
      delete(stem, field .. PAYLOAD)
    else
      local latest = ending('completed', model.keep)
      if latest ~= entry then
        entry, model.place = latest, latest.place
        record = encode(model)
      end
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
