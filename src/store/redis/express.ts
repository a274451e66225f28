import type { Claim, Exchange, Exchanged } from '../contract/index.js';
import { type ClaimedRun, ClaimedRuns } from './claimed-runs.js';
import { express } from './lua/express.js';
import { readOwn } from './payload.js';
import { readHead, type Stored } from './rows.js';
import type { Runner } from './runner.js';
import { plainScript } from './script.js';

const EXPRESS = plainScript(express);

/** Keeps each command within what Lua can unpack, and an entry of ended jobs to its usual size. */
const MOST_JOBS = 200;
/** After a miss, which wasted a round trip, so many exchanges go straight to the full script. */
const DETOUR = 32;
const PLAIN = new Set('state place queue keep enqueuedAt worker pid startedAt'.split(' '));
const ID_AT = '{"id":"'.length;

/** One worker's way around the full script, for as long as its jobs are plain. */
export class Express {
  readonly #runner: Runner;
  readonly #runs = new ClaimedRuns();
  #detour = 0;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** Gives nothing if the full script must do it. That may then be a repeat, which is safe. */
  async exchange(asked: Exchange, answered: number): Promise<Exchanged | undefined> {
    const { worker, lane, turn, updates, outcomes, queues, max } = asked;
    const isSmall = outcomes.length <= MOST_JOBS && max <= MOST_JOBS;
    const ended = isSmall && this.#runs.complete(outcomes, updates);
    if (this.#detour-- > 0 || !ended) return undefined;
    const { groups, keep, results } = ended;
    const request = { worker, lane, turn, answered, queues, max, groups, keep };
    const reply = await this.#runner.run<Buffer | null>(EXPRESS, request, results);
    const claims = reply && this.#read(reply.toString());
    if (claims) return { claims, remarks: [] };
    this.#detour = DETOUR;
    return undefined;
  }

  /** Tells of jobs that the full script claimed, so that their completions can come this way. */
  remember(record: string, stored: Stored, claims: Claim[], from: number): void {
    for (const note in stored) if (!PLAIN.has(note)) return;
    const { place, keep } = stored;
    let run: ClaimedRun | undefined;
    for (const { id, token } of claims.slice(from)) {
      if (!/^[a-z\d]{8,}$/i.test(id) || token !== `${place}:${id}`) continue;
      if (!run || !id.startsWith(run.stem)) run = this.#runs.open(id, keep, record);
      run.add(token, id);
    }
  }

  /** The reply has the summary of the receipt, and then the payloads, with a NUL before each. */
  #read(reply: string): Claim[] | undefined {
    const parts = reply.split('\0');
    const [, runs] = JSON.parse(parts[0] as string) as [unknown, (number | string)[]];
    const claims: Claim[] = [];
    for (let nth = 0; nth < runs.length; nth += 2) {
      const record = runs[nth + 1] as string;
      const { place, queue, keep, enqueuedAt: dueAt } = readHead(record);
      const batch = `${place}:`;
      let run: ClaimedRun | undefined;
      for (let left = runs[nth] as number; left > 0; left--) {
        const text = parts[claims.length + 1] as string;
        const ref = text.slice(ID_AT, text.indexOf('"', ID_AT));
        const contents = readOwn(text, ref);
        if (!contents) return undefined;
        const { id, name, args } = contents;
        const token = batch + ref;
        run ??= this.#runs.open(ref, keep, record);
        run.add(token, ref);
        claims.push({ token, id, name, queue, args, attempt: 1, tracked: keep > 0, dueAt });
      }
    }
    return claims.length + 1 === parts.length ? claims : undefined;
  }
}
