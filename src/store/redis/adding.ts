import { UnsupportedError } from '../../base/errors.js';
import type { Admission, NewJob } from '../contract/index.js';
import { admission } from './lua/admission.js';
import { batchAdding } from './lua/batch-adding.js';
import { idOf, payloadsOf, refOf } from './payload.js';
import type { Runner } from './runner.js';
import { batchScript, type Script } from './script.js';

/** A script that may call `admitAll`. */
export function addingScript(body: string): Script {
  const modules = { batch: [batchAdding], single: [admission], offered: ['admit', 'holderOf'] };
  return batchScript(modules, body);
}

const ADD = addingScript(
  `return once(function()
    refuseWhenFull()
    return admitAll()
  end)`,
);

const ADDED: Admission = Object.freeze({ kind: 'added' });

export async function add(runner: Runner, jobs: NewJob[], tx: unknown): Promise<Admission[]> {
  if (tx !== undefined) {
    throw new UnsupportedError('The option tx needs a SQL store, but this store is Redis.');
  }
  if (jobs.length === 0) return [];
  const refusals = await runner.once(
    ADD,
    { runs: runsOf(jobs) },
    payloadsOf(jobs, runner.settings.extras.dialect),
    true,
  );
  const admissions = new Array<Admission>(jobs.length).fill(ADDED);
  for (const line of refusals ? refusals.split('\n') : []) {
    const [, number, kind, ref] = /^(\d+) (\S+) (.*)/s.exec(line) as string[];
    admissions[Number(number) - 1] = { kind, id: idOf(ref as string) } as Admission;
  }
  return admissions;
}

/** The rules of the jobs, stated once for each run of jobs that share them. */
export function runsOf(jobs: NewJob[]): object[] {
  const runs: { size: number }[] = [];
  let last: NewJob | undefined;
  for (const job of jobs) {
    if (last && areAlike(last, job)) (runs.at(-1) as { size: number }).size++;
    else runs.push(rulesOf(job));
    last = job;
  }
  return runs;
}

function areAlike(one: NewJob, other: NewJob): boolean {
  return (
    one.queue === other.queue &&
    one.priority === other.priority &&
    one.keep === other.keep &&
    one.meta === other.meta &&
    one.delay === other.delay &&
    one.at === other.at &&
    one.unique === other.unique &&
    one.lock === other.lock &&
    one.rate === other.rate &&
    one.parents === other.parents
  );
}

function rulesOf({ queue, priority, keep, meta, delay, at, unique, lock, rate, parents }: NewJob) {
  return {
    size: 1,
    plain: !(delay || at || unique || lock || rate || parents),
    queue,
    priority: priority || undefined,
    keep,
    meta,
    delay,
    at,
    unique,
    lock,
    rate,
    parents: parents && { refs: parents.ids.map(refOf), runAnyway: parents.runAnyway },
  };
}
