import { phpStatus } from './php-status.js';
import { presence } from './presence.js';
import { theirDelays } from './their-delays.js';

/**
 * A job of ours in a list that is shared may be taken by a worker that never reports back. It is
 * looked at now and then, and given up once it has been missing for a whole `lostAfter`.
 */
const sharedLists = `
function resque.isPaused()
  local flag = redis.pcall('GET', prefix .. 'pause-all-workers')
  return type(flag) == 'string' and find(string.lower(flag), '^%s*true%s*$') ~= nil
end

function resque.tidy()
  local refs = call('ZRANGEBYSCORE', own .. 'shared', '-inf', now, 'LIMIT', 0, 100)
  -- Workers take from the front, so what stands behind a job that is there need not be searched for.
  local foremost = {}
  for _, ref in ipairs(refs) do
    local job = load(ref) and resque.follow(load(ref))
    if not job or not job.shared then
      call('ZREM', own .. 'shared', ref)
    elseif job.place >= (foremost[job.queue] or math.huge) or select(3, locate(job)) then
      foremost[job.queue] = math.min(job.place, foremost[job.queue] or job.place)
      call('ZADD', own .. 'shared', now + request.lostAfter, ref)
    elseif job.missing then
      discard(job, true)
    else
      job.missing = true
      touch(job)
      call('ZADD', own .. 'shared', now + request.lostAfter, ref)
    end
  end
  return #refs == 100
end
`;

/** The Lua that fills the `resque` table, through which the other modules keep Resque's keys in step. */
export const hooks = ['resque = {}', presence, phpStatus, sharedLists, theirDelays]
  .map((module) => `do ${module} end`)
  .join('\n');
