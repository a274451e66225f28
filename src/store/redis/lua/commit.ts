/** What a step gathers as it goes, and writes as it ends. */
export const commit = String.raw`
local endings, finishMoves = {}, nil

-- A worker's claims are noted a batch at a time, and a batch goes when all of it is settled.
local settled = {}
local function unhold(worker, batch, by)
  local batches = listIn(settled, worker)
  batches[batch] = (batches[batch] or 0) + by
end

-- Jobs that end together share one entry in the list of their state, and expire together.
local function ending(state, keep)
  local last = endings[#endings]
  if not last or last.state ~= state or last.keep ~= keep or #last.refs >= 200 then
    last = { state = state, keep = keep, place = serial(), refs = {} }
    endings[#endings + 1] = last
  end
  return last
end

local function commit()
  if finishMoves then finishMoves() end
  for stem, fields in pairs(deletes) do callWith('HDEL', own .. 'job:' .. stem, fields) end
  for stem, fields in pairs(writes) do callWith('HSET', own .. 'job:' .. stem, fields) end
  for _, entry in ipairs(endings) do
    local place = string.format('%d', entry.place)
    call('ZADD', own .. entry.state, place, place .. '\n' .. concat(entry.refs, '\n'))
    call('ZADD', own .. 'expiries', string.format('%d', now + entry.keep),
      entry.state .. ':' .. place)
  end
  for worker, batches in pairs(settled) do
    local key = own .. 'claims:' .. worker
    for number, by in pairs(batches) do
      local batch = string.format('%d', number)
      if call('HINCRBY', key, 'open:' .. batch, -by) <= 0 then
        call('HDEL', key, 'open:' .. batch, 'refs:' .. batch)
      end
    end
  end
  report()
end
`;
