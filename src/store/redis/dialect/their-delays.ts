/**
 * Promotes Resque's own delayed items. A step is atomic, so it is safe beside the PHP and Node
 * schedulers, which pop one item at a time. Ruby's reads a list first and trims it later, and so is
 * left to work alone while it holds its lock.
 */
export const theirDelays = `
local SCHEDULE = prefix .. 'delayed_queue_schedule'

local function refuse(item, why)
  local failure = { name = 'UnreadableDelayedItem', message = 'This delayed item ' .. why .. '.' }
  finish(create('~' .. serial(), { queue = 'default', keep = 0, payload = item, opaque = 'bytes',
    error = cjson.encode(failure) }), 'failed')
end

local function enqueue(item)
  local ok, fields = pcall(cjson.decode, item)
  if not ok or type(fields) ~= 'table' then return refuse(item, 'is not a JSON object') end
  if type(fields.queue) ~= 'string' or fields.queue == '' then return refuse(item, 'names no queue') end
  -- Ruby and PHP write the queue last, and leave it out of the payload.
  local head = request.dialect ~= 'node' and string.match(item, '^(.*),"queue":"[^"]*"}$')
  local payload = head and head .. '}' or item
  register(fields.queue)
  push('RPUSH', fields.queue, 0, { payload })
end

-- Gives when there is more to do.
function resque.promote(limit)
  if call('EXISTS', prefix .. prefix .. 'resque_scheduler_master_lock') == 1 then return end
  for _, stamp in ipairs(call('ZRANGEBYSCORE', SCHEDULE, '-inf', now / 1000, 'LIMIT', 0, limit)) do
    local list = 'delayed:' .. stamp
    while limit > 0 do
      -- The item leaves its list only once it is in the next.
      local item = redis.pcall('LINDEX', prefix .. list, 0)
      if type(item) ~= 'string' then break end
      local pushed = pcall(enqueue, item)
      if not pushed then refuse(item, 'names a queue whose key is not a list') end
      call('LPOP', prefix .. list)
      call('SREM', prefix .. 'timestamps:' .. item, list)
      limit = limit - 1
    end
    if limit == 0 then return now end
    call('ZREM', SCHEDULE, stamp)
  end
  local first = firstScore(SCHEDULE)
  return first and first < 1e11 and math.ceil(first * 1000) or nil
end
`;
