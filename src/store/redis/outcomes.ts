import type { Exchange, Outcome } from '../contract/index.js';
import { type Contents, withArgs } from './dialect/foreign-payload.js';
import { readPayload } from './payload.js';
import { type Runner, toJson } from './runner.js';
import { jobScript } from './script.js';

const PAYLOAD = jobScript([], 'return load(request.ref) and payloadOf(load(request.ref))');

/** The batch and the ref. A quote, which no ref has, sets off how a failure must show the payload. */
export function tokenOf(batch: number, ref: string, opaque?: Contents['opaque']): string {
  return opaque ? `${batch}:${ref}"${opaque}` : `${batch}:${ref}`;
}

export function readToken(token: string): { batch: number; ref: string; opaque?: string } {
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
export function pack(
  outcomes: Outcome[],
  blobs: string[],
  rewritten?: Map<Outcome, string>,
): object[] {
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
export function needsRewriting(outcome: Outcome): boolean {
  if (outcome.kind !== 'retry' || outcome.args === undefined) return false;
  return readToken(outcome.token).ref.startsWith('~');
}

export async function rewrite(
  runner: Runner,
  { outcomes }: Exchange,
): Promise<Map<Outcome, string>> {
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
