/**
 * The exchange of a worker that drains plain jobs, which leaves the very keys that the full script
 * would. It reads first, and answers 'other' without a write as soon as anything is not that simple.
 */
export const express = String.raw`
local key, lane = own .. 'claims:' .. request.worker, string.format('lane:%d', request.lane)
local pid, receipt = unpack(call('HMGET', key, 'pid', lane))
local turn = tonumber(string.match(receipt or '', '^%d+')) or 0
if not pid or turn < request.answered or turn >= request.turn then return 'other' end

-- A record that is as it was claimed is still this worker's, and nobody has asked anything of it.
local done = request.done
for _, group in ipairs(done) do
  local found, record = call('HMGET', own .. 'job:' .. group[1], unpack(group[3])), group[2]
  for at = 1, #found do
    if found[at] ~= record then return 'other' end
  end
end

-- Each run of jobs has one stem, and waiting records that differ only in their place.
local runs, taken, size, match = {}, {}, 0, string.match
for _, queue in ipairs(request.queues) do
  if size < request.max and call('SISMEMBER', own .. 'paused', queue) == 0 then
    if call('EXISTS', own .. 'levels:' .. queue) == 1 then return 'other' end
    local last = string.format('%d', request.max - size - 1)
    local payloads = redis.pcall('LRANGE', prefix .. 'queue:' .. queue, '0', last)
    local fields, from, opening = {}, 1, payloads[1] and sub(payloads[1], 1, 15)
    for to = 1, #payloads do
      local payload, after = payloads[to], payloads[to + 1]
      -- Cutting a generated id by its length takes a third of the time of a pattern.
      fields[to] = byte(payload, 32) == 34 and sub(payload, 16, 31) or match(payload, '^[^"]*', 16)
      after = after and sub(after, 1, 15)
      if after ~= opening then
        local stem = match(opening, '^{"id":"(%w%w%w%w%w%w%w%w)')
        if not stem then return 'other' end
        local found, run = call('HMGET', own .. 'job:' .. stem, unpack(fields, from, to)), nil
        for at = from, to do
          local text = found[at - from + 1] or ''
          if not run or byte(text) ~= 119 or find(text, run.rest, 2, true) ~= #text + run.back then
            local head, queued = match(text, '^w%d+(,%d+,%d+,)\n(.*)')
            if queued ~= queue then return 'other' end
            local rest = head .. '\n' .. queue
            run = { stem = stem, head = head, rest = rest, back = 1 - #rest, queue = queue,
              from = at, fields = fields, payloads = payloads }
            runs[#runs + 1] = run
          end
          run.to = at
        end
        from, opening = to + 1, after
      end
    end
    if #payloads > 0 then taken[#taken + 1], size = { queue, payloads }, size + #payloads end
  end
end

evenWhenFull()
local number = (size > 0 or request.keep > 0) and string.format('%d', serial())
local moment = string.format('%d', now)

local ended = {}
for nth, group in ipairs(done) do
  local stem, record, fields, child, results = unpack(group)
  local batch, head, queue = match(record, '^r(%d+)([^\n]*)}\n(.*)')
  local hash, many, changes = own .. 'job:' .. stem, #fields, {}
  if request.keep == 0 then
    for at = 1, many do fields[many + at] = fields[at] .. '"p' end
    call('HDEL', hash, unpack(fields))
  else
    if child > 0 then head = string.gsub(head, '"pid":%d+', string.format('"pid":%d', child)) end
    record = 'c' .. number .. head .. ',"finishedAt":' .. moment .. '}\n' .. queue
    for at = 1, many do changes[2 * at - 1], changes[2 * at] = fields[at], record end
    call('HSET', hash, unpack(changes))
    if results then call('HSET', hash, unpack(ARGV, unpack(results))) end
    ended[nth] = stem .. concat(fields, '\n' .. stem)
  end
  if call('HINCRBY', key, 'open:' .. batch, string.format('%d', -many)) <= 0 then
    call('HDEL', key, 'open:' .. batch, 'refs:' .. batch)
  end
  count('running', queue, -many)
  total('processed', many)
end
if ended[1] then
  call('ZADD', own .. 'completed', number, number .. '\n' .. concat(ended, '\n'))
  call('ZADD', own .. 'expiries', string.format('%d', now + request.keep), 'completed:' .. number)
end

local worker = cjson.encode(request.worker)
local notes = '{"worker":' .. worker .. ',"pid":' .. pid .. ',"startedAt":' .. moment .. '}'
local refs, summary, texts = {}, {}, {}
for nth, run in ipairs(runs) do
  local record, changes, last = 'r' .. number .. run.head .. notes .. '\n' .. run.queue, {}, 0
  local fields, payloads = run.fields, run.payloads
  for at = run.from, run.to do
    local field = fields[at]
    changes[last + 1], changes[last + 2] = field, record
    changes[last + 3], changes[last + 4] = field .. '"p', payloads[at]
    last = last + 4
  end
  call('HSET', own .. 'job:' .. run.stem, unpack(changes))
  refs[nth] = run.stem .. concat(fields, '\n' .. run.stem, run.from, run.to)
  summary[nth] = string.format('%d,', last / 4) .. cjson.encode(record)
end
for nth, one in ipairs(taken) do
  call('LTRIM', prefix .. 'queue:' .. one[1], #one[2], '-1')
  count('running', one[1], #one[2])
  texts[nth] = concat(one[2], '\0')
end

refs, summary = concat(refs, '\n'), '[[],[' .. concat(summary, ',') .. '],false]'
receipt = string.format('%d\n', request.turn) .. summary .. '\n' .. refs
if size == 0 then
  call('HSET', key, lane, receipt)
else
  call('HSET', key, lane, receipt, 'refs:' .. number, refs, 'open:' .. number, size)
end
report()
return { summary, concat(texts, '\0') }
`;
