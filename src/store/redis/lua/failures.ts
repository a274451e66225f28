/**
 * Entries of Resque's `failed` list. An entry is for show: the job's record keeps its exact bytes. It
 * is written as `JSON.stringify` would, since node-resque finds an entry by encoding it again.
 */
export const failures = String.raw`
local ESCAPES = { ['"'] = '\\"', ['\\'] = '\\\\', ['\n'] = '\\n', ['\r'] = '\\r', ['\t'] = '\\t',
  ['\b'] = '\\b', ['\f'] = '\\f' }

local function quote(text, asBytes)
  local unsafe = asBytes and '[%z\1-\31"\\\128-\255]' or '[%z\1-\31"\\]'
  return '"' .. string.gsub(text, unsafe, function(char)
    return ESCAPES[char] or string.format('\\u%04x', byte(char))
  end) .. '"'
end

-- A moment in UTC, by the days-to-civil method. The pattern takes year to second.
local function date(pattern, moment)
  local floor, now = math.floor, moment or now
  local days, seconds = floor(now / 86400000) + 719468, floor(now / 1000) % 86400
  local dayOfEra = days % 146097
  local year = floor((dayOfEra - floor(dayOfEra / 1460) + floor(dayOfEra / 36524)
    - floor(dayOfEra / 146096)) / 365)
  local day = dayOfEra - (365 * year + floor(year / 4) - floor(year / 100))
  local month = floor((5 * day + 2) / 153)
  return string.format(pattern, year + floor(days / 146097) * 400 + (month >= 10 and 1 or 0),
    (month + 2) % 12 + 1, day - floor((153 * month + 2) / 5) + 1,
    floor(seconds / 3600), floor(seconds / 60) % 60, seconds % 60)
end

-- A payload that would break the JSON around it is shown as the one argument of a stand-in.
local function showPayload(job)
  local payload = payloadOf(job)
  local ok, fields = pcall(cjson.decode, not job.opaque and payload)
  if ok and type(fields) == 'table' and type(fields.class) == 'string' then return payload end
  return '{"class":"(unreadable)","args":[' .. quote(payload, job.opaque ~= 'text') .. ']}'
end

local function listAsFailed(job)
  local failure, frames = cjson.decode(job.error), {}
  for _, line in ipairs(lines(failure.stack or '')) do
    frames[#frames + 1] = find(line, '^%s+at ') and quote(line) or nil
  end
  local worker = resque and resque.nameOf(job.worker) or job.worker or ''
  job.place = call('HINCRBY', own .. 'tails', FAILED, 1)
  call('HSET', own .. 'failures', job.place, job.ref)
  call('RPUSH', FAILED, '{"backshift":' .. job.place
    .. ',"failed_at":"' .. date('%04d/%02d/%02d %02d:%02d:%02d UTC')
    .. '","payload":' .. showPayload(job)
    .. ',"exception":' .. quote(failure.name) .. ',"error":' .. quote(failure.message)
    .. ',"backtrace":[' .. concat(frames, ',') .. '],"worker":' .. quote(worker)
    .. ',"queue":' .. quote(job.queue) .. '}')
end
`;
