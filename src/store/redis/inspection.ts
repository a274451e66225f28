import type { Counts, Inspection, JobRecord, LockRecord } from '../contract/index.js';
import { actOn } from './bulk.js';
import { list } from './pages.js';
import { idOf, readPayload, refOf } from './payload.js';
import { type Rows, readRows, recordOf, recordsOf } from './rows.js';
import type { Runner } from './runner.js';
import { jobScript } from './script.js';

/** Finding a waiting job in a long queue takes a moment, so a step finds only so many. */
const GET_STEP = 100;

const GET = jobScript(
  [],
  `
  if request.watch then evenWhenFull() end
  local rows = {}
  prefetch(request.refs)
  for _, ref in ipairs(request.refs) do
    local job = tracked(ref)
    if job and resque then job = resque.follow(job) end
    if job and job.state == 'failed' and not isStillFailed(job.place) then
      evenWhenFull()
      erase(job, true)
    elseif job then
      if request.watch and not ENDED[job.state] and not job.watched then
        job.watched = true
        touch(job)
      end
      show(rows, job)
    end
  end
  return rows`,
);

const COUNTS = jobScript(
  [],
  `
  local queues, allPaused = {}, resque and resque.isPaused()
  for at, queue in ipairs(call('SMEMBERS', prefix .. 'queues')) do
    local waiting, first = 0, nil
    for _, level in ipairs(levelsOf(queue)) do
      local list = listOf(queue, level)
      local length = tonumber(redis.pcall('LLEN', list)) or 0
      waiting = waiting + length
      if length > 0 and not first then
        local item = call('LINDEX', list, 0)
        local job = waitingIn(list, item) or twinIn(list, item)
        first = job and dueAt(job) or item
      end
    end
    local others = call('HMGET', own .. 'counts', 'delayed:' .. queue, 'blocked:' .. queue,
      'running:' .. queue)
    queues[at] = { queue, allPaused and 1 or call('SISMEMBER', own .. 'paused', queue), waiting,
      tonumber(others[1]) or 0, tonumber(others[2]) or 0, tonumber(others[3]) or 0, first }
  end
  local totals = call('MGET', prefix .. 'stat:processed', prefix .. 'stat:failed')
  return { queues, call('LLEN', FAILED), tonumber(totals[1]) or 0, tonumber(totals[2]) or 0 }`,
);

const CANCEL = jobScript(
  [],
  `
  evenWhenFull()
  return once(function()
    local job = tracked(request.ref)
    if not job or ENDED[job.state] then return 'no' end
    if job.state ~= 'running' then
      -- A worker of another Resque may have taken it.
      if job.shared and not select(3, locate(job)) then return 'no' end
      finish(job, 'cancelled')
    elseif not job.cancelAsked then
      job.cancelAsked = true
      touch(job)
      call('HSET', own .. 'news:' .. job.worker, 'cancel:' .. job.place .. ':' .. job.ref, '')
      announce('work', 'call ' .. job.worker)
    end
    return 'yes'
  end)`,
);

const FORGET = jobScript(
  [],
  `
  evenWhenFull()
  return once(function()
    local job = tracked(request.ref)
    local known = resque and resque.forget(request.ref)
    if job then forget(job) end
    return (job or known) and 'yes' or 'no'
  end)`,
);

const PAUSE = jobScript(
  [],
  `
  evenWhenFull()
  call(request.paused and 'SADD' or 'SREM', own .. 'paused', request.queue)
  if request.paused then register(request.queue) else announce('work', 'ready ' .. request.queue) end`,
);

const DROP_QUEUE = jobScript(
  [],
  `
  evenWhenFull()
  local queue = request.queue
  if call('EXISTS', listOf(queue, 0), own .. 'levels:' .. queue) > 0 then return 0 end
  for _, state in ipairs({ 'delayed', 'blocked', 'running' }) do
    if call('HEXISTS', own .. 'counts', state .. ':' .. queue) == 1 then return 0 end
  end
  call('SREM', prefix .. 'queues', queue)
  call('SREM', own .. 'paused', queue)
  call('HDEL', own .. 'tails', listOf(queue, 0))
  return 1`,
);

const LOCKS = jobScript(
  [],
  `
  local found = {}
  local keys = request.key and { request.key } or call('HRANDFIELD', own .. 'locks', request.limit)
  for _, key in ipairs(keys) do
    local holders, line = {}, {}
    for _, ref in ipairs(holdersOf(key)) do
      if load(ref) then show(holders, load(ref)) end
    end
    for _, entry in ipairs(call('ZRANGE', lineOf(key), 0, 9)) do
      local job = load(string.match(entry, ' (.*)'))
      if job then show(line, job) end
    end
    if #holders > 0 then found[#found + 1] = { key, holders, call('ZCARD', lineOf(key)), line } end
  end
  return found`,
);

const CACHED = jobScript(
  [],
  `
  local job, freshFor = cached(request.key)
  return job and { job.ref, freshFor, resultOf(job) }`,
);

const INVALIDATE = jobScript(
  [],
  `
  call('DEL', own .. 'result:' .. request.key)
  local owner = ownerOf(request.key)
  if owner and owner.state == 'running' then freeKey(owner) end`,
);

type QueueRow = [Buffer, number, number, number, number, number, (number | Buffer)?];

export function inspectionOf(runner: Runner): Inspection {
  return {
    async get(ids, options) {
      const found = new Map<string, JobRecord>();
      for (let from = 0; from < ids.length; from += GET_STEP) {
        const refs = ids.slice(from, from + GET_STEP).map(refOf);
        const rows = await runner.run<Rows>(GET, { refs, watch: options?.watch });
        for (const row of readRows(rows)) found.set(idOf(row.ref), recordOf(row));
      }
      return ids.map((id) => found.get(id));
    },
    list: (state, filter, page) => list(runner, state, filter, page),
    counts: async () => countsOf(await runner.run(COUNTS)),
    cancel: async (id) => (await runner.once(CANCEL, { ref: refOf(id) })) === 'yes',
    forget: async (id) => (await runner.once(FORGET, { ref: refOf(id) })) === 'yes',
    remove: (state, filter) => actOn(runner, 'remove', state, filter),
    retry: (filter) => actOn(runner, 'retry', 'failed', filter),
    runNow: (filter) => actOn(runner, 'runNow', 'delayed', filter),
    async pause(queue, paused) {
      await runner.run(PAUSE, { queue, paused });
    },
    dropQueue: async (queue) => (await runner.run(DROP_QUEUE, { queue })) === 1,
    async locks({ key, limit }) {
      const found = await runner.run<LockRow[]>(LOCKS, { key, limit: Math.min(limit, 10_000) });
      const locks = found.slice(0, limit).map(lockOf);
      return locks.sort((one, other) => (one.key < other.key ? -1 : 1));
    },
    async cached(key) {
      const kept = await runner.run<[Buffer, number, Buffer | null] | null>(CACHED, { key });
      if (!kept) return undefined;
      return { id: idOf(kept[0].toString()), result: kept[2]?.toString(), freshFor: kept[1] };
    },
    async invalidate(key) {
      await runner.run(INVALIDATE, { key });
    },
  };
}

function countsOf([rows, failed, processed, failures]: [
  QueueRow[],
  number,
  number,
  number,
]): Counts {
  const queues = rows.map(([name, paused, waiting, delayed, blocked, running, first]) => ({
    name: name.toString(),
    paused: paused === 1,
    waiting,
    delayed,
    blocked,
    running,
    oldestAt: Buffer.isBuffer(first) ? readPayload(first, undefined).enqueuedAt : first,
  }));
  queues.sort((one, other) => (one.name < other.name ? -1 : 1));
  return { queues, failed, totals: { processed, failed: failures } };
}

type LockRow = [key: Buffer, holders: Rows, waiting: number, next: Rows];

function lockOf([key, holders, waiting, next]: LockRow): LockRecord {
  return {
    key: key.toString(),
    holders: recordsOf(holders).map(({ id, state }) => ({ id, running: state === 'running' })),
    waiting,
    next: recordsOf(next).map(({ id }) => id),
  };
}
