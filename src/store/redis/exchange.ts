import type { Claim, Exchange, Exchanged, Outcome, Remark } from '../contract/index.js';
import { Express } from './express.js';
import { batchClaiming } from './lua/batch-claiming.js';
import { batchOrdering } from './lua/batch-ordering.js';
import { batchSettling } from './lua/batch-settling.js';
import { claiming } from './lua/claiming.js';
import { settling } from './lua/settling.js';
import { needsRewriting, pack, readToken, rewrite, tokenOf } from './outcomes.js';
import { readPayload } from './payload.js';
import {
  listOf,
  ownRef,
  parentRefs,
  type Rows,
  readStored,
  recordsOf,
  type Stored,
} from './rows.js';
import type { Runner } from './runner.js';
import { batchScript, plainScript } from './script.js';
import { workersOf } from './workers.js';

// The lane's receipt has the whole answer but the payloads, which the records hold anyway.
const EXCHANGE = batchScript(
  {
    batch: [batchOrdering, batchSettling, batchClaiming],
    single: [settling, claiming],
    offered: ['update', 'settle', 'pushFronts', 'claim', 'load', 'payloadOf'],
  },
  String.raw`
  evenWhenFull()
  local key, lane = own .. 'claims:' .. request.worker, 'lane:' .. request.lane
  local pid, receipt = unpack(call('HMGET', key, 'pid', lane))
  if not pid then return false end
  local turn = tonumber(string.match(receipt or '', '^%d+')) or 0
  if turn < request.answered then return 0 end
  if request.turn < turn then return {} end
  if request.turn == turn then
    local _, summary, refs = string.match(receipt, '^(%d+)\n([^\n]*)\n(.*)')
    local payloads = {}
    for at, ref in ipairs(lines(refs)) do
      local job = rules().load(ref)
      payloads[at] = job and rules().payloadOf(job)
    end
    return { summary, refs, payloads }
  end

  claims.pid = tonumber(pid)
  local remarks = settleAll()
  local ok, trouble = pcall(claimAll)
  if not ok and claims.size == 0 then error(trouble) end
  local refs = concat(claims.refs, '\n')
  local summary = cjson.encode({ remarks, claims.runs, claims.parked >= MOST_PARKED })
  receipt = request.turn .. '\n' .. summary .. '\n' .. refs
  if claims.size == 0 then
    call('HSET', key, lane, receipt)
  else
    local batch = string.format('%d', claims.batch)
    call('HSET', key, lane, receipt, 'refs:' .. batch, refs, 'open:' .. batch, claims.size)
  end
  if resque then pcall(resque.exchanged, request.worker) end
  return { summary, refs, claims.payloads }`,
);

const PARENTS = plainScript(`
  local rows = {}
  for _, ref in ipairs(request.refs) do
    local copy = call('HMGET', own .. 'parents:' .. request.born,
      'record:' .. ref, 'payload:' .. ref, 'result:' .. ref)
    if copy[1] then
      for _, value in ipairs({ ref, copy[1], copy[2], copy[3] }) do rows[#rows + 1] = value end
    end
  end
  return rows`);

type Reply = [summary?: Buffer, refs?: Buffer, payloads?: (Buffer | null)[]];
type Summary = [remarks: [number, Remark['kind']][], runs: (number | string)[], more: boolean];

interface Known {
  /** By lane: the latest turn that Redis answered. */
  answered: number[];
  /** Absent beside a Resque, whose keys only the full script keeps in step. */
  express: Express | undefined;
}

/** The exchanges of one connection's workers. */
export class Exchanges {
  readonly #runner: Runner;
  readonly #workers = new Map<string, Known>();

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  async exchange(asked: Exchange): Promise<Exchanged> {
    const runner = this.#runner;
    const { worker, lane, turn, queues, max } = asked;
    const known = this.#know(worker);
    const answered = known.answered[lane] ?? 0;
    const quick = await known.express?.exchange(asked, answered);
    if (quick) {
      known.answered[lane] = turn;
      return quick;
    }
    const blobs: string[] = [];
    const updates = asked.updates.map(({ token, ...news }) => ({ ...news, ...readToken(token) }));
    const rewritten = asked.outcomes.some(needsRewriting)
      ? await rewrite(runner, asked)
      : undefined;
    const outcomes = pack(asked.outcomes, blobs, rewritten);
    const request = { worker, lane, turn, answered, queues, max, updates, outcomes };
    const reply = await runner.run<Reply | 0 | null>(EXCHANGE, request, blobs);

    // A restart or a failover has taken Redis back in time. It may show jobs as running that this
    // worker has long settled, and only a fresh start frees them.
    if (reply === 0) await workersOf(runner).leave(worker);
    if (!reply) {
      this.forget(worker);
      return { claims: [], remarks: [], evicted: true };
    }
    if (!reply[0]) return { claims: [], remarks: [] };
    known.answered[lane] = turn;
    return readReply(runner, asked, reply, known.express);
  }

  forget(worker: string): void {
    this.#workers.delete(worker);
  }

  #know(worker: string): Known {
    let known = this.#workers.get(worker);
    if (!known) {
      const express = this.#runner.settings.hooks ? undefined : new Express(this.#runner);
      known = { answered: [], express };
      this.#workers.set(worker, known);
    }
    return known;
  }
}

async function readReply(
  runner: Runner,
  asked: Exchange,
  reply: Reply,
  express: Express | undefined,
): Promise<Exchanged> {
  const [remarks, runs, more] = JSON.parse(String(reply[0])) as Summary;
  const refs = String(reply[1]).split('\n');
  const claims: Claim[] = [];
  const children: [Claim, Stored][] = [];
  for (let run = 0, at = 0; run < listOf(runs).length; run += 2) {
    const stored = readStored(runs[run + 1] as string);
    const first = claims.length;
    for (const end = at + (runs[run] as number); at < end; at++) {
      const payload = reply[2]?.[at];
      if (!payload) continue;
      const claim = claimOf(refs[at] as string, stored, payload);
      claims.push(claim);
      if (stored.parents) children.push([claim, stored]);
    }
    express?.remember(runs[run + 1] as string, stored, claims, first);
  }
  if (children.length > 0) await Promise.all(children.map((child) => addParents(runner, ...child)));

  const tokenAt = (number: number): string => (asked.outcomes[number - 1] as Outcome).token;
  const answer = {
    claims,
    remarks: listOf(remarks).map(([at, kind]) => ({ token: tokenAt(at), kind })),
  };
  return more ? { ...answer, more } : answer;
}

function claimOf(ref: string, stored: Stored, payload: Buffer): Claim {
  const contents = readPayload(payload, ownRef(ref, stored));
  return {
    token: tokenOf(stored.place, ref, contents.opaque),
    id: contents.id,
    name: contents.name,
    queue: stored.queue,
    args: contents.args,
    meta: stored.meta,
    attempt: stored.attempt ?? 1,
    tracked: stored.keep > 0 || stored.wanted === true,
    dueAt: stored.runAt ?? stored.enqueuedAt ?? contents.enqueuedAt,
    crashes: stored.crashes,
    crashesAlone: stored.crashesAlone,
    lock: stored.lock && (stored.busy ? 'busy' : 'held'),
    metered: stored.rate && !stored.busy,
    parents: undefined,
    unreadable: contents.unreadable,
  };
}

async function addParents(runner: Runner, claim: Claim, stored: Stored): Promise<void> {
  const request = { born: stored.born, refs: parentRefs(stored) };
  claim.parents = recordsOf(await runner.run<Rows>(PARENTS, request));
}
