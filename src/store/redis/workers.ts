import type { WorkerProfile, WorkerRecord, WorkerState, Workers } from '../contract/index.js';
import { theirWorkers } from './dialect/their-workers.js';
import { roster } from './lua/roster.js';
import { type Rows, recordsOf } from './rows.js';
import type { Runner } from './runner.js';
import { jobScript } from './script.js';

const JOIN = jobScript(
  [],
  `
  evenWhenFull()
  local profile = cjson.decode(ARGV[2])
  if call('HSETNX', own .. 'workers', profile.id, ARGV[2]) == 0 then return end
  call('HSET', own .. 'claims:' .. profile.id, 'pid', profile.pid, 'lease', profile.lease,
    'state', 'running', 'startedAt', now)
  call('ZADD', own .. 'leases', now + profile.lease, profile.id)
  if resque then resque.joined(profile) end`,
);

const BEAT = jobScript(
  [],
  `
  evenWhenFull()
  local key = own .. 'claims:' .. request.id
  local lease = call('HGET', key, 'lease')
  if not lease then return false end
  call('HSET', key, 'state', request.state)
  call('ZADD', own .. 'leases', now + lease, request.id)
  if resque then resque.beat(request.id) end

  local cancelled, orders, news = {}, {}, call('HGETALL', own .. 'news:' .. request.id)
  for at = 1, #news, 2 do
    local batch, ref = string.match(news[at], '^cancel:(%d+):(.*)')
    local job = ref and load(ref)
    if not ref then
      orders[#orders + 1] = { sub(news[at], #'order:' + 1), news[at + 1] }
    elseif job and job.state == 'running' and job.place == tonumber(batch) then
      cancelled[#cancelled + 1] = batch .. ':' .. ref
    else
      call('HDEL', own .. 'news:' .. request.id, news[at])
    end
  end
  return { cancelled, orders }`,
);

const LEAVE = jobScript([roster], 'evenWhenFull() dismiss(request.id, false, {})');

const SWEEP = jobScript(
  [roster],
  `
  evenWhenFull()
  local rows = {}
  for _, worker in ipairs(call('ZRANGEBYSCORE', own .. 'leases', '-inf', '(' .. now)) do
    local profile = profileOf(worker)
    if not profile or profile.lease <= request.reachableFor then dismiss(worker, true, rows) end
  end
  return rows`,
);

const LIST = jobScript(
  [roster],
  `
  local found, profiles = {}, call('HGETALL', own .. 'workers')
  for at = 1, #profiles, 2 do
    local worker, rows = profiles[at], {}
    local state, startedAt = unpack(call('HMGET', own .. 'claims:' .. worker, 'state', 'startedAt'))
    for _, job in ipairs(heldBy(worker)) do show(rows, job) end
    found[#found + 1] = { profiles[at + 1], state, tonumber(startedAt) or 0,
      tonumber(call('ZSCORE', own .. 'leases', worker)) or 0, rows }
  end
  return found`,
);

const ORDER = jobScript(
  [],
  `
  evenWhenFull()
  if call('HEXISTS', own .. 'workers', request.id) == 0 then return 0 end
  call('HSET', own .. 'news:' .. request.id, 'order:' .. request.topic, request.text)
  announce('work', 'call ' .. request.id)
  return 1`,
);

type Listed = [profile: Buffer, state: Buffer, startedAt: number, leaseEnd: number, jobs: Rows];

export function workersOf(runner: Runner): Workers {
  return {
    async join(profile) {
      await runner.run(JOIN, {}, [JSON.stringify(profile)]);
    },

    async beat(id, state) {
      const pulse = await runner.run<[Buffer[], Buffer[][]] | null>(BEAT, { id, state });
      if (!pulse) return { evicted: true, cancelled: [], orders: {} };
      const orders = Object.fromEntries(pulse[1].map((order) => order.map(String)));
      return { evicted: false, cancelled: pulse[0].map(String), orders };
    },

    async leave(id) {
      await runner.run(LEAVE, { id });
    },

    async sweep(reachableFor) {
      const request = { reachableFor: Math.min(reachableFor, Number.MAX_SAFE_INTEGER) };
      return recordsOf(await runner.run<Rows>(SWEEP, request));
    },

    async list() {
      const found = (await runner.run<Listed[]>(LIST)).map(workerOf);
      if (runner.settings.extras.dialect) found.push(...(await theirWorkers(runner)));
      return found.sort((one, other) => one.startedAt - other.startedAt);
    },

    order: async (id, topic, text) => (await runner.run(ORDER, { id, topic, text })) === 1,
  };
}

function workerOf([text, state, startedAt, leaseEnd, jobs]: Listed): WorkerRecord {
  const profile = JSON.parse(text.toString()) as WorkerProfile;
  return {
    ...profile,
    state: String(state) as WorkerState,
    startedAt,
    seenAt: leaseEnd - profile.lease,
    jobs: recordsOf(jobs),
  };
}
