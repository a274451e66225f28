import type { Promoted } from '../contract/index.js';
import { type Rows, recordsOf } from './rows.js';
import type { Runner } from './runner.js';
import { jobScript } from './script.js';

/** About ten milliseconds of the server's time. */
const MOST_PROMOTED = 500;

const PROMOTE = jobScript(
  [],
  `
  evenWhenFull()
  local rows, delayed = {}, own .. 'delayed'
  local function due(key) return call('ZRANGEBYSCORE', key, '-inf', now, 'LIMIT', 0, request.limit) end

  local later = string.format('(%015d', now + 1)
  for _, entry in ipairs(call('ZRANGEBYLEX', delayed, '-', later, 'LIMIT', 0, request.limit)) do
    local job = load(sub(entry, 31))
    if job and job.state == 'delayed' and delayedEntry(job) == entry then
      advance(job)
      if request.report then show(rows, job) end
    else
      call('ZREM', delayed, entry)
    end
  end

  for _, ref in ipairs(due(own .. 'lapses')) do
    call('ZREM', own .. 'lapses', ref)
    local job = load(ref)
    if job then
      job.lockLapsed = true
      touch(job)
      unlock(job)
    end
  end

  local allowed = request.limit
  for _, key in ipairs(due(own .. 'openings')) do
    local rule = cjson.decode(call('HGET', own .. 'rates', key) or '{"max":1,"per":1}')
    rule.key = key
    local room, parked = roomIn(rule), own .. 'parked:' .. key
    local most = math.min(room, allowed)
    for _, ref in ipairs(most > 0 and call('ZRANGE', parked, 0, most - 1) or {}) do
      local job = load(ref)
      unpark(job or { ref = ref, parked = key })
      if job then advance(job, true) end
      allowed = allowed - 1
    end
    if call('EXISTS', parked) == 0 then
      call('ZREM', own .. 'openings', key)
    elseif room > most then
      break
    else
      call('ZADD', own .. 'openings', nextOpening(rule), key)
    end
  end

  local theirs = resque and resque.promote(request.limit)
  local first = call('ZRANGE', delayed, 0, 0)[1]
  local moment = math.min(first and tonumber(sub(first, 1, 15)) or math.huge, theirs or math.huge,
    firstScore(own .. 'lapses') or math.huge, firstScore(own .. 'openings') or math.huge)
  return { moment < math.huge and math.max(0, moment - now), rows }`,
);

const TIDY = jobScript(
  [],
  `
  evenWhenFull()
  local left = 1000
  for _, expiry in ipairs(call('ZRANGEBYSCORE', own .. 'expiries', '-inf', now, 'LIMIT', 0, 500)) do
    if left <= 0 then break end
    local state, place = string.match(expiry, '^(%a+):(%d+)')
    local refs = lines(call('ZRANGEBYSCORE', own .. state, place, place)[1] or '')
    local head = LETTERS[state] .. place .. ','
    table.remove(refs, 1)
    prefetch(refs)
    for _, ref in ipairs(refs) do
      -- The job may have been forgotten, and its id taken by another.
      if texts[ref] and sub(texts[ref], 1, #head) == head then drop({ ref = ref }) end
    end
    if #refs > 0 then call('ZREMRANGEBYSCORE', own .. state, place, place) end
    call('ZREM', own .. 'expiries', expiry)
    left = left - #refs - 1
  end

  -- Another program may have deleted entries of the failed list. Their records go too.
  local orphans, failures = 0, own .. 'failures'
  if resque or call('HLEN', failures) > call('LLEN', FAILED) then
    local sample = call('HRANDFIELD', failures, 20, 'WITHVALUES')
    for at = 1, #sample, 2 do
      local job = load(sample[at + 1])
      if not isStillFailed(tonumber(sample[at])) then
        call('HDEL', failures, sample[at])
        if job and job.state == 'failed' then erase(job, true) end
        orphans = orphans + 1
      end
    end
  end
  local more = resque and resque.tidy()
  return (more or left <= 0 or orphans > 0) and 1 or 0`,
);

export async function promote(
  runner: Runner,
  { limit, report }: { limit: number; report: boolean },
): Promise<Promoted> {
  const request = { limit: Math.min(limit, MOST_PROMOTED), report };
  const [nextIn, rows] = await runner.run<[number | null, Rows]>(PROMOTE, request);
  const jobs = recordsOf(rows);
  return nextIn === null ? { jobs } : { jobs, nextIn };
}

export async function tidy(runner: Runner): Promise<boolean> {
  return (await runner.run<number>(TIDY)) === 1;
}
