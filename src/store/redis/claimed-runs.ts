import type { Outcome, Update } from '../contract/index.js';

/** Jobs that outlast so many later runs of claims are slow, and gain nothing from the express. */
const RUNS_REMEMBERED = 32;
const STEM = 8;

/** Jobs that were claimed together, with one stem and one record. */
export class ClaimedRun {
  readonly stem: string;
  readonly keep: number;
  readonly record: string;
  readonly tokens: string[] = [];
  /** Of their records, in the stem's hash. */
  readonly fields: string[] = [];
  open = 0;

  constructor(ref: string, keep: number, record: string) {
    this.stem = ref.slice(0, STEM);
    this.keep = keep;
    this.record = record;
  }

  add(token: string, ref: string): void {
    this.tokens.push(token);
    this.fields.push(ref.slice(STEM));
    this.open++;
  }
}

/** Completions from one run, as the express script reads them. The last two go with `fields`. */
interface Group {
  stem: string;
  record: string;
  fields: string[];
  /** The numbers of the script's arguments that hold the results, or 0. */
  results?: number[];
  /** Of the child processes, or 0. */
  pids?: number[];
}

export interface Completions {
  groups: Group[];
  keep: number;
  results: string[];
}

/** What a worker's latest plain claims looked like, so that Redis need only compare their records. */
export class ClaimedRuns {
  readonly #runs: ClaimedRun[] = [];

  open(ref: string, keep: number, record: string): ClaimedRun {
    const run = new ClaimedRun(ref, keep, record);
    if (this.#runs.push(run) > RUNS_REMEMBERED) this.#runs.shift();
    return run;
  }

  /** Gives nothing unless every outcome completes a remembered job, and all have one `keep`. */
  complete(outcomes: Outcome[], updates: Update[]): Completions | undefined {
    const all: Completions = { groups: [], keep: 0, results: [] };
    let run: ClaimedRun | undefined;
    let at = 0;
    let unused = updates.length;
    for (const outcome of outcomes) {
      if (outcome.kind !== 'complete') return undefined;
      const { token, result } = outcome;
      // Jobs mostly end in the order in which they were claimed.
      if (run?.tokens[++at] !== token) {
        const home = this.#runs.findLast(({ tokens }) => tokens.includes(token));
        if (!home || (run && home.keep !== run.keep)) return undefined;
        if (home !== run) all.groups.push({ stem: home.stem, record: home.record, fields: [] });
        [run, at, all.keep] = [home, home.tokens.indexOf(token), home.keep];
      }
      const group = all.groups.at(-1) as Group;
      const nth = group.fields.push(this.#take(run, at)) - 1;
      const update = unused > 0 && updates.find((one) => one.token === token);
      if (update) {
        if (!isPidAlone(update)) return undefined;
        group.pids = withItem(group.pids, nth, update.pid);
        unused--;
      }
      if (result !== undefined && run.keep > 0) {
        // The request is the script's first argument.
        group.results = withItem(group.results, nth, all.results.push(result) + 1);
      }
    }
    return unused === 0 ? all : undefined;
  }

  #take(run: ClaimedRun, at: number): string {
    // So that no token is taken twice.
    run.tokens[at] = '';
    if (--run.open === 0) this.#runs.splice(this.#runs.indexOf(run), 1);
    return run.fields[at] as string;
  }
}

function isPidAlone(update: Update): update is Update & { pid: number } {
  const { pid, progress, alone, lockFor } = update;
  return pid !== undefined && (progress ?? alone ?? lockFor) === undefined;
}

function withItem(list: number[] = [], index: number, item: number): number[] {
  while (list.length < index) list.push(0);
  list.push(item);
  return list;
}
