import type { Claim, Exchange, Exchanged, Outcome, Remark } from '../contract/index.js';
import { withArgs } from './dialect/foreign-payload.js';
import { batchClaiming } from './lua/batch-claiming.js';
import { batchSettling } from './lua/batch-settling.js';
import { claiming } from './lua/claiming.js';
import { settling } from './lua/settling.js';
import { type Contents, readPayload } from './payload.js';
import {
  listOf,
  ownRef,
  parentRefs,
  type Rows,
  readStored,
  recordsOf,
  type Stored,
} from './rows.js';
import { type Runner, toJson } from './runner.js';
import { batchScript, jobScript, plainScript } from './script.js';

// The lane's receipt has the whole answer but the payloads, which the records hold anyway.
const EXCHANGE = batchScript(
  {
    batch: [batchSettling, batchClaiming],
    single: [settling, claiming],
    offered: ['update', 'settle', 'pushFronts', 'claim', 'load', 'payloadOf'],
  },
  String.raw`
  evenWhenFull()
  local key, lane = own .. 'claims:' .. request.worker, 'lane:' .. request.lane
  local pid, receipt = unpack(call('HMGET', key, 'pid', lane))
  if not pid then return false end
  local turn = tonumber(string.match(receipt or '', '^%d+')) or 0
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

const PAYLOAD = jobScript([], 'return load(request.ref) and payloadOf(load(request.ref))');

type Reply = [summary?: Buffer, refs?: Buffer, payloads?: (Buffer | null)[]] | null;
type Summary = [remarks: [number, Remark['kind']][], runs: (number | string)[], more: boolean];

export async function exchange(runner: Runner, asked: Exchange): Promise<Exchanged> {
  const blobs: string[] = [];
  const { worker, lane, turn, queues, max } = asked;
  const updates = asked.updates.map(({ token, ...news }) => ({ ...news, ...readToken(token) }));
  const rewritten = asked.outcomes.some(needsRewriting) ? await rewrite(runner, asked) : undefined;
  const outcomes = pack(asked.outcomes, blobs, rewritten);
  const request = { worker, lane, turn, queues, max, updates, outcomes };
  const reply = await runner.run<Reply>(EXCHANGE, request, blobs);
  if (!reply) return { claims: [], remarks: [], evicted: true };
  if (!reply[0]) return { claims: [], remarks: [] };

  const [remarks, runs, more] = JSON.parse(reply[0].toString()) as Summary;
  const refs = String(reply[1]).split('\n');
  const claims: Claim[] = [];
  const children: [Claim, Stored][] = [];
  for (let run = 0, at = 0; run < listOf(runs).length; run += 2) {
    const stored = readStored(runs[run + 1] as string);
    for (const end = at + (runs[run] as number); at < end; at++) {
      const payload = reply[2]?.[at];
      if (!payload) continue;
      const claim = claimOf(refs[at] as string, stored, payload);
      claims.push(claim);
      if (stored.parents) children.push([claim, stored]);
    }
  }
  if (children.length > 0) await Promise.all(children.map((child) => addParents(runner, ...child)));

  const tokenOf = (number: number): string => (asked.outcomes[number - 1] as Outcome).token;
  const answer = {
    claims,
    remarks: listOf(remarks).map(([at, kind]) => ({ token: tokenOf(at), kind })),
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

/** The batch and the ref. A quote, which no ref has, sets off how a failure must show the payload. */
export function tokenOf(batch: number, ref: string, opaque?: Contents['opaque']): string {
  return opaque ? `${batch}:${ref}"${opaque}` : `${batch}:${ref}`;
}

function readToken(token: string): { batch: number; ref: string; opaque?: string } {
  const colon = token.indexOf(':');
  const batch = Number(token.slice(0, colon)) || 0;
  const quote = token.indexOf('"');
  if (quote === -1) return { batch, ref: token.slice(colon + 1) };
  return { batch, ref: token.slice(colon + 1, quote), opaque: token.slice(quote + 1) };
}

interface Completions {
  kind: 'complete';
  batch: number;
  refs: string[];
  /** For each ref, the number of the script's argument that has its result, or 0. */
  results?: number[];
}

/** Completions from one batch that follow each other become one outcome. */
function pack(outcomes: Outcome[], blobs: string[], rewritten?: Map<Outcome, string>): object[] {
  const packed: object[] = [];
  const blob = (text?: string): number | undefined =>
    text === undefined ? undefined : blobs.push(text) + 1;
  let open: Completions | undefined;
  for (const outcome of outcomes) {
    const { batch, ref, opaque } = readToken(outcome.token);
    if (outcome.kind !== 'complete') {
      open = undefined;
      const payload = rewritten?.get(outcome);
      const args = outcome.kind === 'retry' && !payload ? outcome.args : undefined;
      const error = 'error' in outcome && outcome.error ? toJson(outcome.error) : undefined;
      const parts = { error, args: blob(args), payload: blob(payload) };
      packed.push({ ...outcome, token: undefined, batch, refs: [ref], opaque, ...parts });
      continue;
    }
    if (open?.batch !== batch) {
      open = { kind: 'complete', batch, refs: [] };
      packed.push(open);
    }
    if (outcome.result !== undefined) open.results ??= open.refs.map(() => 0);
    open.results?.push(blob(outcome.result) ?? 0);
    open.refs.push(ref);
  }
  return packed;
}

/** Lua can change the arguments only in a payload of our own layout. */
function needsRewriting(outcome: Outcome): boolean {
  if (outcome.kind !== 'retry' || outcome.args === undefined) return false;
  return readToken(outcome.token).ref.startsWith('~');
}

async function rewrite(runner: Runner, { outcomes }: Exchange): Promise<Map<Outcome, string>> {
  const rewritten = new Map<Outcome, string>();
  for (const outcome of outcomes) {
    if (outcome.kind !== 'retry' || !needsRewriting(outcome)) continue;
    const old = await runner.run<Buffer | null>(PAYLOAD, { ref: readToken(outcome.token).ref });
    if (old && !readPayload(old, undefined).unreadable) {
      rewritten.set(outcome, withArgs(old.toString(), outcome.args as string));
    }
  }
  return rewritten;
}
