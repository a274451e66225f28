import type { Claim, Exchange, Exchanged, Update } from '../contract/index.js';
import { express } from './lua/express.js';
import { readOwn } from './payload.js';
import { readStored, type Stored } from './rows.js';
import type { Runner } from './runner.js';
import { plainScript } from './script.js';

const EXPRESS = plainScript(express);

/** Keeps each command within what Lua can unpack, and an entry of ended jobs to its usual size. */
const MOST_JOBS = 200;
/** After a miss, which wasted a round trip, so many exchanges go straight to the full script. */
const DETOUR = 32;
/** Jobs that outlast so many later runs of claims are slow, and gain nothing here. */
const RUNS_REMEMBERED = 32;
const PLAIN = new Set('state place queue keep enqueuedAt worker pid startedAt'.split(' '));
const STEM = 8;
const ID_AT = '{"id":"'.length;

/** Jobs that were claimed together, with one stem and one record. */
interface Run {
  stem: string;
  keep: number;
  record: string;
  tokens: string[];
  /** Of their records, in the stem's hash. */
  fields: string[];
  completed: number;
}

/**
 * Completions from one run, and from one child process unless `pid` is 0. `results` are the first and last of the script's arguments that hold
 * their fields and values. A list, as that is quicker to write and to parse.
 */
type Group = [
  stem: string,
  record: string,
  fields: string[],
  pid: number,
  results?: [number, number],
];

/** One worker's way around the full script, for as long as its jobs are plain. */
export class Express {
  readonly #runner: Runner;
  readonly #runs: Run[] = [];
  #detour = 0;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** Gives nothing if the full script must do it. That may then be a repeat, which is safe. */
  async exchange(asked: Exchange, answered: number): Promise<Exchanged | undefined> {
    const blobs: string[] = [];
    const ended = this.#gather(asked, blobs);
    if (this.#detour-- > 0 || !ended) return undefined;
    const { worker, lane, turn, queues, max } = asked;
    const { done, keep } = ended;
    const request = { worker, lane, turn, answered, queues, max, done, keep };
    const reply = await this.#runner.run<Buffer | Buffer[]>(EXPRESS, request, blobs);
    const claims = Array.isArray(reply) && this.#read(String(reply[0]), String(reply[1]));
    if (claims) return { claims, remarks: [] };
    this.#detour = DETOUR;
    return undefined;
  }

  /** Tells of jobs that the full script claimed, so that their completions can come this way. */
  remember(record: string, stored: Stored, claims: Claim[], from: number): void {
    if (Object.keys(stored).some((note) => !PLAIN.has(note))) return;
    const { place, keep } = stored;
    let run: Run | undefined;
    for (const { id, token } of claims.slice(from)) {
      if (!/^[a-z\d]{8,}$/i.test(id) || token !== `${place}:${id}`) continue;
      if (!run || !id.startsWith(run.stem)) run = this.#open(id, keep, record);
      run.tokens.push(token);
      run.fields.push(id.slice(STEM));
    }
  }

  #gather({ updates, outcomes, max }: Exchange, blobs: string[]) {
    if (!updates.every(isPidAlone) || outcomes.length > MOST_JOBS || max > MOST_JOBS)
      return undefined;
    const done: Group[] = [];
    let run: Run | undefined;
    let at = 0;
    let applied = 0;
    for (const outcome of outcomes) {
      if (outcome.kind !== 'complete') return undefined;
      const { token, result } = outcome;
      const pid = updates.find((update) => update.token === token)?.pid ?? 0;
      if (pid !== 0) applied++;
      // Jobs mostly end in the order in which they were claimed.
      if (run?.tokens[++at] !== token) {
        const home = this.#runs.findLast((one) => one.tokens.includes(token));
        if (!home || home.keep !== (run ?? home).keep) return undefined;
        if (home !== run) done.push([home.stem, home.record, [], pid]);
        run = home;
        at = home.tokens.indexOf(token);
      }
      if (done.at(-1)?.[3] !== pid) done.push([run.stem, run.record, [], pid]);
      const group = done.at(-1) as Group;
      const field = run.fields[at] as string;
      // So that no token is taken twice.
      run.tokens[at] = '';
      if (++run.completed === run.tokens.length) this.#runs.splice(this.#runs.indexOf(run), 1);
      group[2].push(field);
      if (result === undefined || run.keep === 0) continue;
      const last = blobs.push(`${field}"r`, result) + 1;
      group[4] = [group[4]?.[0] ?? last - 1, last];
    }
    return applied === updates.length ? { done, keep: run?.keep ?? 0 } : undefined;
  }

  #read(summary: string, joined: string): Claim[] | undefined {
    const [, runs] = JSON.parse(summary) as [unknown, (number | string)[]];
    const payloads = joined === '' ? [] : joined.split('\0');
    const claims: Claim[] = [];
    for (let nth = 0; nth < runs.length; nth += 2) {
      const record = runs[nth + 1] as string;
      const { place, queue, keep, enqueuedAt: dueAt } = readStored(record);
      const batch = String(place);
      let run: Run | undefined;
      for (let left = runs[nth] as number; left > 0; left--) {
        const text = payloads[claims.length] as string;
        const ref = text.slice(ID_AT, text.indexOf('"', ID_AT));
        const contents = readOwn(text, ref);
        if (!contents) return undefined;
        const { id, name, args } = contents;
        const token = `${batch}:${ref}`;
        run ??= this.#open(ref, keep, record);
        run.tokens.push(token);
        run.fields.push(ref.slice(STEM));
        claims.push({ token, id, name, queue, args, attempt: 1, tracked: keep > 0, dueAt });
      }
    }
    return claims.length === payloads.length ? claims : undefined;
  }

  #open(id: string, keep: number, record: string): Run {
    const run = { stem: id.slice(0, STEM), keep, record, tokens: [], fields: [], completed: 0 };
    if (this.#runs.push(run) > RUNS_REMEMBERED) this.#runs.shift();
    return run;
  }
}

function isPidAlone({ pid, progress, alone, lockFor }: Update): boolean {
  return pid !== undefined && (progress ?? alone ?? lockFor) === undefined;
}
