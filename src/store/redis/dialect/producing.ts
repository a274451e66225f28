import { randomBytes } from 'node:crypto';
import type { ResqueDialect, ResqueJob, ResquePush, SharedResque } from '../../contract/index.js';
import { removeWaiting } from '../bulk.js';
import type { Runner } from '../runner.js';
import { jobScript, plainScript } from '../script.js';
import { DEEPEST, parse } from './foreign-payload.js';
import { depthOf } from './json-text.js';
import { canonical, delayedItem, payloadStart, spell, spellJob } from './spelling.js';

/** Lua that puts an item in Resque's delayed lists. Its schedulers choke on a fraction of a second. */
export const delaying = `
local function delayItem(item, moment)
  local stamp = string.format('%d', math.ceil(moment / 1000))
  call('RPUSH', prefix .. 'delayed:' .. stamp, item)
  call('ZADD', prefix .. 'delayed_queue_schedule', stamp, stamp)
  if request.dialect ~= 'php' then call('SADD', prefix .. 'timestamps:' .. item, 'delayed:' .. stamp) end
  announceDue(stamp * 1000 - now)
end
`;

// A job that is due goes straight to its queue, where no scheduler can lose it.
const ENQUEUE = jobScript(
  [delaying],
  `return once(function()
    refuseWhenFull()
    local moment = request.at or now + (request.delay or 0)
    if moment > now then
      delayItem(ARGV[3], moment)
      return 'delayed'
    end
    local queuedAt = string.format(',"queue_time":%d.%06d', time[1], time[2])
    register(request.queue)
    push('RPUSH', request.queue, 0, { ARGV[2] .. (request.dialect == 'php' and queuedAt or '') .. '}' })
    if request.status then
      call('SET', prefix .. 'job:' .. request.status .. ':status',
        '{"status":1,"updated":' .. time[1] .. ',"started":' .. time[1] .. ',"result":null}')
    end
    return 'queued'
  end)`,
);

// PHP keeps no index of its items, so there every list is searched, so many at a time.
const REMOVE_DELAYED = plainScript(`
  evenWhenFull()
  return once(function()
    local schedule, item, removed = prefix .. 'delayed_queue_schedule', ARGV[2], 0
    local stamps = request.dialect == 'php'
      and call('ZRANGEBYSCORE', schedule, request.after or '-inf', '+inf', 'LIMIT', 0, 100)
      or call('SPOP', prefix .. 'timestamps:' .. item, 100)
    local last = #stamps == 100 and (call('ZSCORE', schedule, stamps[100]) or '0')
    for _, member in ipairs(stamps) do
      local stamp = string.gsub(member, '^delayed:', '')
      removed = removed + call('LREM', prefix .. 'delayed:' .. stamp, 0, item)
      if call('EXISTS', prefix .. 'delayed:' .. stamp) == 0 then call('ZREM', schedule, stamp) end
    end
    return removed .. (last and ' (' .. last or '')
  end)`);

export async function enqueue(runner: Runner, dialect: ResqueDialect, job: ResquePush) {
  const spelt = spellJob(job, dialect);
  const { queue, delay, at, prefix = '' } = job;
  const id = dialect === 'php' ? randomBytes(16).toString('hex') : undefined;
  const extras = id ? `,"id":"${id}","prefix":${spell(JSON.stringify(prefix), dialect)}` : '';
  const status = id && job.track ? (prefix ? `${prefix}_${id}` : id) : undefined;
  const isLater = delay !== undefined || at !== undefined;
  const texts = [payloadStart(spelt, dialect) + extras, isLater ? delayedItem(spelt, dialect) : ''];
  const fate = await runner.once(ENQUEUE, { queue, delay, at, status }, texts, true);
  return fate === 'queued' ? id : undefined;
}

export function dequeue(runner: Runner, job: Parameters<SharedResque['dequeue']>[0]) {
  const wanted = job.args && canonical(job.args === '[null]' ? '[]' : job.args);
  const isEqual = (args: string): boolean =>
    parse(args) !== undefined && depthOf(args) <= DEEPEST && canonical(args.trim()) === wanted;
  return removeWaiting(
    runner,
    job.queue,
    ({ name, args }) => name === job.className && (wanted === undefined || isEqual(args)),
  );
}

export async function removeDelayed(runner: Runner, dialect: ResqueDialect, job: ResqueJob) {
  const item = delayedItem(spellJob(job, dialect), dialect);
  let removed = 0;
  let after: string | undefined;
  do {
    const [count, last] = (await runner.once(REMOVE_DELAYED, { after }, [item])).split(' ');
    removed += Number(count);
    after = last;
  } while (after !== undefined);
  return removed;
}
