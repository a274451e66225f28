import type { JobRecord, WorkerRecord } from '../../contract/index.js';
import { readPayload } from '../payload.js';
import type { Runner } from '../runner.js';
import { plainScript } from '../script.js';
import { isMap, parse, toMillis } from './foreign-payload.js';
import { memberOf } from './json-text.js';
import { OUR_HOST } from './presence.js';

const THEIR_WORKERS = plainScript(`
  local function text(...)
    local value = redis.pcall(...)
    return type(value) == 'string' and value or ''
  end
  local found = {}
  for _, id in ipairs(call('SMEMBERS', prefix .. 'workers')) do
    if not find(id, '${OUR_HOST}:', 1, true) then
      local key = prefix .. 'worker:'
      found[#found + 1] = { id, text('GET', key .. id), text('GET', key .. id .. ':started'),
        text('HGET', prefix .. 'workers:heartbeat', id),
        text('GET', key .. 'ping:' .. (string.match(id, '^[^:]*:[^:]*') or id)) }
    end
  end
  return found`);

export async function theirWorkers(runner: Runner): Promise<WorkerRecord[]> {
  const found = await runner.run<Buffer[][]>(THEIR_WORKERS);
  return found.map((fields) => workerOf(fields.map(String)));
}

function workerOf([id = '', work = '', started, heartbeat, ping = '']: string[]): WorkerRecord {
  const [host = '', pid = '', ...queues] = id.split(':');
  const job = jobOf(work, id);
  const startedAt = momentOf(started) ?? 0;
  const pinged = parse(ping);
  const signs = [momentOf(heartbeat), isMap(pinged) ? momentOf(pinged.time) : 0, job?.startedAt];
  return {
    id,
    host,
    pid: Number.parseInt(pid, 10) || 0,
    queues: queues.join(':').split(',').filter(Boolean),
    concurrency: 1,
    lease: 0,
    state: 'running',
    startedAt,
    seenAt: Math.max(startedAt, ...signs.map((moment) => moment ?? 0)),
    jobs: job ? [job] : [],
    foreign: true,
  };
}

function jobOf(text: string, worker: string): JobRecord | undefined {
  const work = parse(text);
  if (!isMap(work) || !isMap(work.payload)) return undefined;
  const payload = Buffer.from(memberOf(text, 'payload')?.text ?? '');
  const { id, name, args, enqueuedAt } = readPayload(payload, undefined);
  const queue = typeof work.queue === 'string' ? work.queue : '';
  const run = { state: 'running' as const, attempt: 1, worker, startedAt: momentOf(work.run_at) };
  return { id, name, queue, args, priority: 0, enqueuedAt, ...run };
}

/** A date in any of the dialects' styles, or epoch seconds. */
function momentOf(value: unknown): number | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  return toMillis(/^\d+$/.test(String(value)) ? Number(value) * 1000 : Date.parse(String(value)));
}
