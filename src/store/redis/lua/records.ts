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
  queue = true, payload = true, result = true, stored = true, touched = true, text = true }

-- Suffixes of a record's field. No ref has a quote in it.
local PAYLOAD, RESULT = '"p', '"r'

-- By ref: records as text, and as the tables of 'load', which go before. By hash: pending changes.
local texts, jobs, writes, deletes = {}, {}, {}, {}

local function refIn(payload) return string.match(payload, '^{"id":"([^"~][^"]*)"') or false end

local function listIn(groups, stem)
  local list = groups[stem]
  if not list then
    list = {}
    groups[stem] = list
  end
  return list
end

-- A ref is cut into the stem that names its hash, and its field there.
local function write(stem, field, value)
  local pending = writes[stem] or listIn(writes, stem)
  local size = #pending
  pending[size + 1], pending[size + 2] = field, value
end

local function delete(stem, field)
  local pending = deletes[stem] or listIn(deletes, stem)
  pending[#pending + 1] = field
end

-- Reads the records of these refs, passing over any that is false, and gives their stems and fields.
local function prefetch(refs)
  local stems, fields, from = {}, {}, 1
  for at = 1, #refs do
    local ref = refs[at]
    stems[at], fields[at] = ref and sub(ref, 1, 8), ref and sub(ref, 9)
  end
  for to = 1, #refs do
    if stems[to + 1] ~= stems[to] or to - from == 999 then
      local found = stems[to] and call('HMGET', own .. 'job:' .. stems[to], unpack(fields, from, to))
      for at = from, found and to or 0 do
        if texts[refs[at]] == nil then texts[refs[at]] = found[at - from + 1] end
      end
      from = to + 1
    end
  end
  return stems, fields
end

-- Without the cost of decoding: true if the job has a lock, a rate, parents or dependents.
local function isTied(text) return find(text, '"born":', 1, true) end

local function decode(text)
  local _, head, letter, place, enqueuedAt, keep = find(text, '^(%a)([^,]*),(%d*),(%d+),')
  local newline = find(text, '\n', head, true)
  local job = newline > head + 1 and cjson.decode(sub(text, head + 1, newline - 1)) or {}
  job.state, job.place, job.queue = STATES[letter], tonumber(place), sub(text, newline + 1)
  job.enqueuedAt, job.keep = tonumber(enqueuedAt), tonumber(keep)
  return job
end

local function notesOf(job)
  local notes, lock = {}, job.lock
  for name, value in pairs(job) do
    if not NOT_NOTES[name] then notes[name] = value end
  end
  if not (lock and job.born and lock.wait and lock.limit == 1 and not lock.timeout) then
    return next(notes) and cjson.encode(notes) or ''
  end
  -- In a fixed order, so that a pattern can tell a job whose one rule is to run in order.
  notes.born, notes.lock = nil, nil
  return string.format('{"born":%d,"lock":{"limit":1,"wait":true,"key":', job.born)
    .. cjson.encode(lock.key) .. (next(notes) and '},' .. sub(cjson.encode(notes), 2) or '}}')
end

local function encode(job)
  return string.format('%s%d,%s,%d,', LETTERS[job.state], job.place or 0,
    job.enqueuedAt and string.format('%d', job.enqueuedAt) or '', job.keep)
    .. notesOf(job) .. '\n' .. job.queue
end
`;
