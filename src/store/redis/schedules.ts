import type { ScheduleRecord, Schedules } from '../contract/index.js';
import { addingScript, runsOf } from './adding.js';
import { payloadsOf } from './payload.js';
import type { Runner } from './runner.js';
import { plainScript } from './script.js';

const RECORDS = `
local SCHEDULES = own .. 'schedules'

local function live(name)
  local record = cjson.decode(call('HGET', SCHEDULES, name) or '{"expiresAt":0}')
  return record.expiresAt > now and record
end
`;

// There are only as many as the code declares, so each declaration can afford to look at them all.
const DECLARE = plainScript(`${RECORDS}
  evenWhenFull()
  for _, name in ipairs(call('HKEYS', SCHEDULES)) do
    if not live(name) then call('HDEL', SCHEDULES, name) end
  end
  local records = {}
  for at, wanted in ipairs(request.schedules) do
    local old = live(wanted.name) or {}
    records[at] = cjson.encode({ name = wanted.name, spec = wanted.spec, seenAt = now,
      since = old.spec == wanted.spec and old.since or now, lastTick = old.lastTick or 0,
      expiresAt = now + wanted.ttl })
    call('HSET', SCHEDULES, wanted.name, records[at])
  end
  return records`);

const FIRE = addingScript(`${RECORDS}
  return once(function()
    local record = live(request.name)
    if not record or record.lastTick ~= request.from then return 'no' end
    refuseWhenFull()
    record.lastTick = request.to
    call('HSET', SCHEDULES, request.name, cjson.encode(record))
    admitAll()
    return 'yes'
  end)`);

const LIST = plainScript(`${RECORDS}
  local records = {}
  for _, name in ipairs(call('HKEYS', SCHEDULES)) do
    records[#records + 1] = live(name) and call('HGET', SCHEDULES, name) or nil
  end
  return records`);

export function schedulesOf(runner: Runner): Schedules {
  return {
    declare: async (schedules) => (await runner.run<Buffer[]>(DECLARE, { schedules })).map(read),
    async fire(name, from, to, jobs) {
      const request = { name, from, to, runs: runsOf(jobs) };
      return (
        (await runner.once(
          FIRE,
          request,
          payloadsOf(jobs, runner.settings.extras.dialect),
          true,
        )) === 'yes'
      );
    },
    list: async () => (await runner.run<Buffer[]>(LIST)).map(read),
  };
}

function read(text: Buffer): ScheduleRecord {
  const { name, spec, since, seenAt, lastTick } = JSON.parse(text.toString()) as ScheduleRecord;
  return { name, spec, since, seenAt, lastTick };
}
