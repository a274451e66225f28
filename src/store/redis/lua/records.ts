/**
 * A job's record, found by its ref: its id as it stands in the payload, or `~` and a number for a job
 * that has no id of ours. Refs that start with the same eight bytes share a hash, so jobs that were
 * enqueued together are read and written together, and cost little memory.
 *
 * A record is `<state letter><place>,<enqueuedAt>,<keep>,<notes as JSON>\n<queue>`. Beside it lie the
 * payload, unless that is in a queue, and the result. Changes are written as the step ends.
 */
export const records = String.raw`
local LETTERS = { waiting = 'w', delayed = 'd', blocked = 'b', running = 'r',
  completed = 'c', failed = 'f', cancelled = 'x' }
local STATES = { w = 'waiting', d = 'delayed', b = 'blocked', r = 'running',
  c = 'completed', f = 'failed', x = 'cancelled' }
local ENDED = { completed = true, failed = true, cancelled = true }
local NOT_NOTES = { ref = true, state = true, place = true, enqueuedAt = true, keep = true,
  queue = true, payload = true, result = true, stored = true, touched = true }

-- Suffixes of a record's field. No ref has a quote in it.
local RECORD, PAYLOAD, RESULT = '', '"p', '"r'

-- By ref: records as text, and as the tables of 'load', which go before. By hash: pending changes.
local texts, jobs, writes, deletes = {}, {}, {}, {}

local function refIn(payload)
  if sub(payload, 1, 7) ~= '{"id":"' then return false end
  local quote = find(payload, '"', 8, true)
  return quote and quote > 8 and byte(payload, 8) ~= 126 and sub(payload, 8, quote - 1) or false
end

local function listIn(groups, stem)
  local list = groups[stem]
  if not list then
    list = {}
    groups[stem] = list
  end
  return list
end

local function write(ref, suffix, value)
  local fields = listIn(writes, sub(ref, 1, 8))
  local size = #fields
  fields[size + 1], fields[size + 2] = sub(ref, 9) .. suffix, value
end

local function delete(ref, suffix)
  local fields = listIn(deletes, sub(ref, 1, 8))
  fields[#fields + 1] = sub(ref, 9) .. suffix
end

local function prefetch(refs)
  local from = 1
  while from <= #refs do
    local fields, size = {}, 0
    local stem = refs[from] and sub(refs[from], 1, 8)
    while size < 256 and refs[from + size] and sub(refs[from + size], 1, 8) == stem do
      fields[size + 1] = sub(refs[from + size], 9)
      size = size + 1
    end
    if size > 0 then
      local found = call('HMGET', own .. 'job:' .. stem, unpack(fields))
      for at = 1, size do
        local ref = refs[from + at - 1]
        if texts[ref] == nil then texts[ref] = found[at] end
      end
    end
    from = from + math.max(size, 1)
  end
end

local function decode(text)
  local _, head, letter, place, enqueuedAt, keep = find(text, '^(%a)([^,]*),(%d*),(%d+),')
  local newline = find(text, '\n', head, true)
  local job = newline > head + 1 and cjson.decode(sub(text, head + 1, newline - 1)) or {}
  job.state, job.place, job.queue = STATES[letter], tonumber(place), sub(text, newline + 1)
  job.enqueuedAt, job.keep = tonumber(enqueuedAt), tonumber(keep)
  return job
end

local function encode(job)
  local notes = {}
  for name, value in pairs(job) do
    if not NOT_NOTES[name] then notes[name] = value end
  end
  return string.format('%s%d,%s,%d,', LETTERS[job.state], job.place or 0,
    job.enqueuedAt and string.format('%d', job.enqueuedAt) or '', job.keep)
    .. (next(notes) and cjson.encode(notes) or '') .. '\n' .. job.queue
end
`;
