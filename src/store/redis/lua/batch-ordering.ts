/**
 * Jobs whose one rule is to run in order on a key. Decoding and encoding their records is most of what
 * the rules would cost, so these two moves edit the text. Any other note on a job fails the pattern,
 * and leaves it to the rules.
 */
export const batchOrdering = String.raw`
local ORDERED = '(,%d+,(%d+),{"born":%d+,"lock":{"limit":1,"wait":true,"key":"([^"\\]*)"})'
local IN_LINE = '^b%d+' .. ORDERED .. ',"inLine":1}\n(.*)'
local NEXT_UP = '^w%d+' .. ORDERED .. ',"holding":true}\n(.*)'
local AS_CLAIMED = '^r(%d+)' .. ORDERED .. ',"holding":true(,"worker":(%b""),"pid":%d+,"startedAt":%d+)}\n(.*)'
local workerNote, startNotes, endNotes

-- The record that such a job gets as it starts, or nothing.
local function orderedStart(text, queue, claims)
  local head, _, _, queued = string.match(text, NEXT_UP)
  if queued ~= queue then return end
  claims.batch = claims.batch or serial()
  startNotes = startNotes or string.format(',"holding":true,"worker":%s,"pid":%d,"startedAt":%d}\n',
    cjson.encode(request.worker), claims.pid, now)
  return string.format('r%d', claims.batch) .. head .. startNotes .. queue
end

-- Gives the lock to the first in line, if there is one. False, with nothing changed, if that job has
-- other rules, the next may fit beside it, or its queue's key has another type.
local function handOver(key)
  local line = own .. 'line:' .. key
  local entry, second = unpack(call('ZRANGE', line, '0', '1'))
  if not entry then return call('HDEL', own .. 'locks', key) end
  if second and sub(second, 1, 2) ~= '1 ' then return false end
  local ref = sub(entry, #'1 ' + 1)
  if byte(ref) == 126 or texts[ref] ~= nil or jobs[ref] ~= nil then return false end
  local stem, field = sub(ref, 1, 8), sub(ref, 9)
  local found = call('HMGET', own .. 'job:' .. stem, field, field .. PAYLOAD)
  local head, _, _, queue = string.match(found[1] or '', IN_LINE)
  if not head then return false end
  local ok, place = pcall(push, 'RPUSH', queue, 0, { found[2] })
  if not ok then return false end
  call('ZREM', line, entry)
  call('ZREM', own .. 'blocked', ref)
  call('HSET', own .. 'locks', key, ref)
  texts[ref] = string.format('w%d', place) .. head .. ',"holding":true}\n' .. queue
  write(stem, field, texts[ref])
  delete(stem, field .. PAYLOAD)
  count('blocked', queue, -1)
  register(queue)
  return true
end

-- Frees the lock of such a job, and gives its queue, its keep and its record but for the place.
local function orderedEnd(text, ref, batch)
  local place, head, keep, key, run, worker, queue = string.match(text, AS_CLAIMED)
  workerNote = workerNote or cjson.encode(request.worker)
  if worker ~= workerNote or tonumber(place) ~= batch then return end
  if call('HGET', own .. 'locks', key) ~= ref or not handOver(key) then return end
  endNotes = endNotes or string.format(',"finishedAt":%d}\n', now)
  return queue, tonumber(keep), head .. run .. endNotes .. queue
end
`;
