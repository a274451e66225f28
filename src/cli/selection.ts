import type { Runtime } from '../app/runtime.js';
import { BackshiftError } from '../base/errors.js';
import type { Inspection, JobFilter, JobState } from '../store/contract/index.js';
import { wrongUsage } from './complaint.js';
import type { Session } from './session.js';
import { type ShownJob, shownJob } from './shown-job.js';
import { toJson } from './terminal/json.js';
import { note } from './terminal/output.js';
import { confirm } from './terminal/questions.js';
import { clip, counted } from './terminal/table.js';

export interface ListFlags extends Omit<JobFilter, 'ids'> {
  limit: number;
}

export interface SelectFlags extends Omit<JobFilter, 'ids'> {
  all?: boolean;
  yes?: boolean;
}

const PAGE = 500;

/** The first jobs in a state. It mentions it if there may be more. */
export async function listJobs(
  runtime: Runtime,
  state: JobState,
  { limit, ...filter }: ListFlags,
): Promise<ShownJob[]> {
  const jobs: ShownJob[] = [];
  let cursor: string | undefined;
  do {
    const request = { limit: Math.min(PAGE, limit + 1 - jobs.length), cursor };
    const page = await runtime.link.call((store) => store.inspection.list(state, filter, request));
    jobs.push(...page.jobs.map((record) => shownJob(record, runtime)));
    cursor = page.cursor;
  } while (cursor !== undefined && jobs.length <= limit);
  if (jobs.length > limit) note(`These are the first ${limit}. Raise --limit to see more.`);
  return jobs.slice(0, limit);
}

export function argsCell({ args }: ShownJob): string | undefined {
  return args === undefined ? undefined : clip(toJson(args), 40);
}

export function errorCell({ error }: ShownJob): string | undefined {
  return error && clip(`${error.name}: ${error.message}`);
}

export interface Move {
  state: 'failed' | 'delayed';
  /** The key of the count under `--json`. */
  done: 'retried' | 'released' | 'removed';
  apply(inspection: Inspection, filter: JobFilter): Promise<number>;
}

/** Does something to the jobs that ids, flags or `--all` pick. */
export async function moveJobs(
  session: Session,
  ids: string[],
  flags: SelectFlags,
  { state, done, apply }: Move,
): Promise<void> {
  const filter = toFilter(ids, flags);
  const { runtime } = await session.open();
  if (done === 'removed') await confirm(`delete ${describe(state, filter)}`, flags);
  const count = await runtime.link.callInSteps((store) => apply(store.inspection, filter));
  await session.show({ [done]: count }, `${counted(count, `${state} job`)} ${done}.`);
  const missing = (filter.ids?.length ?? 0) - count;
  if (missing <= 0) return;
  const message = `No ${state} job matches ${missing} of the ids. See \`backshift ${state}\`.`;
  throw new BackshiftError('JOB_NOT_FOUND', message);
}

export function removal(state: Move['state']): Move {
  return {
    state,
    done: 'removed',
    apply: (inspection, filter) => inspection.remove(state, filter),
  };
}

function toFilter(ids: string[], { name, queue, error, all }: SelectFlags): JobFilter {
  const filter = { name, queue, error, ids: ids.length > 0 ? [...new Set(ids)] : undefined };
  if (all && filter.ids) throw wrongUsage('Give ids or --all, and not both.');
  if (all || Object.values(filter).some((value) => value !== undefined)) return filter;
  throw wrongUsage('Say which jobs: give their ids, --name, --queue, --error or --all.');
}

export function describe(state: JobState, { ids, name, queue, error }: JobFilter): string {
  return [
    ids ? counted(ids.length, `${state} job`) : `every ${state} job`,
    name === undefined ? '' : ` named ${name}`,
    queue === undefined ? '' : ` of the queue ${queue}`,
    error === undefined ? '' : ` with the error ${error}`,
  ].join('');
}
