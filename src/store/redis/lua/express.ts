/**
 * The exchange of a worker that drains plain jobs, which leaves the very keys that the full script
 * would. It reads first, and answers nothing without a write as soon as anything is not that simple.
 * It spells out records, as defining the functions of `records.ts` would cost more than a small batch.
 */
export const express = String.raw`
local format, match = string.format, string.match
local key, lane = own .. 'claims:' .. request.worker, format('lane:%d', request.lane)
local pid, receipt = unpack(call('HMGET', key, 'pid', lane))
local turn = tonumber(match(receipt or '', '^%d+')) or 0
if not pid or turn < request.answered or turn >= request.turn then return end

-- A record that is as it was claimed is still this worker's, and nobody has asked anything of it.
local groups = request.groups
for _, group in ipairs(groups) do
  local found, record = call('HMGET', own .. 'job:' .. group.stem, unpack(group.fields)), group.record
  for at = 1, #found do
    if found[at] ~= record then return end
  end
end

-- Each run of jobs has one stem, and waiting records that differ only in their place.
local runs, taken, size, seen = {}, {}, 0, {}
for _, queue in ipairs(request.queues) do
  if size == request.max then break end
  local levels, paused = own .. 'levels:' .. queue, own .. 'paused'
  local isUsual = call('EXISTS', levels, paused) == 0
  if isUsual or call('SISMEMBER', paused, queue) == 0 then
    if not isUsual and call('EXISTS', levels) == 1 then return end
    local list = prefix .. 'queue:' .. queue
    local payloads = redis.pcall('LRANGE', list, '0', format('%d', request.max - size - 1))
    local fields, from, opening = {}, 1, payloads[1] and sub(payloads[1], 1, 15)
    for to = 1, #payloads do
      local payload, after = payloads[to], payloads[to + 1]
      -- A copy would pass for the job that the record speaks for.
      if seen[payload] then return end
      seen[payload] = true
      -- Cutting a generated id by its length takes a third of the time of a pattern.
      fields[to] = byte(payload, 32) == 34 and sub(payload, 16, 31) or match(payload, '^[^"]*', 16)
      after = after and sub(after, 1, 15)
      if after ~= opening then
        local stem = match(opening, '^{"id":"(%w%w%w%w%w%w%w%w)')
        if not stem then return end
        local found = call('HMGET', own .. 'job:' .. stem, unpack(fields, from, to))
        local run, rest
        for at = from, to do
          local text = found[at - from + 1] or ''
          if not run or byte(text) ~= 119 or find(text, rest, 2, true) ~= #text + 1 - #rest then
            local head, queued = match(text, '^w%d+(,%d+,%d+,)\n(.*)')
            if queued ~= queue then return end
            run, rest = { stem, head, queue, fields, payloads, at, at }, head .. '\n' .. queue
            runs[#runs + 1] = run
          end
          run[7] = at
        end
        from, opening = to + 1, after
      end
    end
    if #payloads > 0 then taken[#taken + 1], size = { queue, list, payloads }, size + #payloads end
  end
end

-- Trimming is allowed at maxmemory, and the writes that follow it then are too.
local reply = { '' }
for nth, one in ipairs(taken) do
  local queue, list, payloads = unpack(one)
  call('LTRIM', list, format('%d', #payloads), '-1')
  count('running', queue, #payloads)
  reply[nth + 1] = concat(payloads, '\0')
end
if size == 0 then evenWhenFull() end
local number = (size > 0 or request.keep > 0) and format('%d', serial())
local moment = format('%d', now)

local ended = {}
for nth, group in ipairs(groups) do
  local stem, fields, pids, results = group.stem, group.fields, group.pids, group.results
  local batch, head, queue = match(group.record, '^r(%d+)([^\n]*)}\n(.*)')
  local many = #fields
  if request.keep == 0 then
    for at = 1, many do fields[many + at] = fields[at] .. '"p' end
    call('HDEL', own .. 'job:' .. stem, unpack(fields))
  else
    local record, changes = 'c' .. number .. head .. ',"finishedAt":' .. moment .. '}\n' .. queue, {}
    for at = 1, many do changes[2 * at - 1], changes[2 * at] = fields[at], record end
    for at, child in ipairs(pids or {}) do
      if child > 0 then changes[2 * at] = string.gsub(record, '"pid":%d+', format('"pid":%d', child), 1) end
    end
    for at, index in ipairs(results or {}) do
      local last = #changes
      if index > 0 then changes[last + 1], changes[last + 2] = fields[at] .. '"r', ARGV[index] end
    end
    call('HSET', own .. 'job:' .. stem, unpack(changes))
    ended[nth] = stem .. concat(fields, '\n' .. stem)
  end
  if call('HINCRBY', key, 'open:' .. batch, format('%d', -many)) <= 0 then
    call('HDEL', key, 'open:' .. batch, 'refs:' .. batch)
  end
  count('running', queue, -many)
  total('processed', many)
end
if ended[1] then
  call('ZADD', own .. 'completed', number, number .. '\n' .. concat(ended, '\n'))
  call('ZADD', own .. 'expiries', format('%d', now + request.keep), 'completed:' .. number)
end

local notes = '{"worker":' .. cjson.encode(request.worker) .. ',"pid":' .. pid .. ',"startedAt":' .. moment .. '}\n'
local refs, summary = {}, {}
for nth, run in ipairs(runs) do
  local stem, head, queue, fields, payloads, from, to = unpack(run)
  local record, changes, last = 'r' .. number .. head .. notes .. queue, {}, 0
  for at = from, to do
    local field = fields[at]
    changes[last + 1], changes[last + 2] = field, record
    changes[last + 3], changes[last + 4] = field .. '"p', payloads[at]
    last = last + 4
  end
  call('HSET', own .. 'job:' .. stem, unpack(changes))
  refs[nth] = stem .. concat(fields, '\n' .. stem, from, to)
  summary[nth] = format('%d,', last / 4) .. cjson.encode(record)
end

refs, reply[1] = concat(refs, '\n'), '[[],[' .. concat(summary, ',') .. '],false]'
receipt = format('%d\n', request.turn) .. reply[1] .. '\n' .. refs
if size == 0 then
  call('HSET', key, lane, receipt)
else
  call('HSET', key, lane, receipt, 'refs:' .. number, refs, 'open:' .. number, format('%d', size))
end
report()
return concat(reply, '\0')
`;
