import type { ComponentChildren } from 'preact';
import type { JobRow, ListName } from '../../shapes.js';
import { remove, retry, runNow, type Target } from '../changes.js';
import { useSurroundings } from '../context.js';
import { shareOf, span, took } from '../format.js';
import { jobHref, listHref } from '../route.js';
import { Act, When } from './bits.js';
import { type Column, Table } from './table.js';
import { Glimpse } from './value.js';

export interface Picking {
  picked: ReadonlySet<string>;
  pick(ids: string[], on: boolean): void;
}

function canChange(list: ListName): boolean {
  return list !== 'running' && list !== 'completed' && list !== 'cancelled';
}

/** What can be done to jobs of a list. `suffix` ends each label, as "all" does. */
export function JobButtons({
  target,
  suffix = '',
  next,
}: {
  target: Target;
  suffix?: string;
  next?: string;
}) {
  const { list } = target;
  if (!canChange(list)) return null;
  return (
    <>
      {list === 'failed' && <Act does={retry(target)}>Retry {suffix}</Act>}
      {(list === 'delayed' || list === 'retries') && (
        <Act does={runNow(target)}>Run {suffix} now</Act>
      )}
      <Act does={{ ...remove(target), next }}>Remove {suffix}</Act>
    </>
  );
}

export function JobTable({
  list,
  jobs,
  picking,
}: {
  list: ListName;
  jobs: JobRow[];
  picking?: Picking;
}) {
  const { now, readOnly } = useSurroundings().summary;
  const changeable = canChange(list) && !readOnly;
  const buttons = ({ id, name, queue }: JobRow) => (
    <JobButtons target={{ list, filter: { id, queue }, words: `${name} ${id}` }} />
  );
  return (
    <Table
      rows={jobs}
      // Jobs of other producers may share an id.
      keyOf={(job) => `${job.id} ${jobs.filter(({ id }) => id === job.id).indexOf(job)}`}
      columns={[
        changeable && picking !== undefined && pickColumn(jobs, picking),
        { title: 'Job', kind: 'main', cell: (job) => <JobCell job={job} /> },
        {
          title: 'Queue',
          cell: ({ queue }) => (
            <a class="clip" href={listHref(list, { queue })}>
              {queue}
            </a>
          ),
        },
        ...columnsOf(list, now),
        changeable && { title: 'Actions', kind: 'buttons', cell: buttons },
      ]}
    />
  );
}

function JobCell({ job }: { job: JobRow }) {
  return (
    <>
      <div class="line">
        <a class="name" href={jobHref(job)}>
          {job.name || '(no name)'}
        </a>
        <span class="clip muted">
          {'text' in job.args && job.args.text === '' ? (
            <code>{job.id}</code>
          ) : (
            <Glimpse of={job.args} />
          )}
        </span>
      </div>
      {job.error && (
        <div class="clip muted">
          <span class="bad-text">{job.error.name}</span> {job.error.message}
        </div>
      )}
    </>
  );
}

function progressCell({ progress }: JobRow) {
  if (!progress) return <span class="faint">–</span>;
  const share = shareOf(progress);
  if (share === undefined)
    return (
      <span class="clip">
        <Glimpse of={progress} />
      </span>
    );
  return (
    <>
      <progress aria-label="Progress" value={share} />
      {Math.floor(share * 100)}%
    </>
  );
}

function pickColumn(jobs: JobRow[], { picked, pick }: Picking): Column<JobRow> {
  const box = (label: string, ids: string[]) => (
    <input
      type="checkbox"
      aria-label={label}
      checked={ids.every((id) => picked.has(id))}
      onChange={(event) => pick(ids, event.currentTarget.checked)}
    />
  );
  const head = box(
    'Select all on this page',
    jobs.map(({ id }) => id),
  );
  return {
    title: 'Select',
    kind: 'pick',
    head,
    cell: ({ id, name }) => box(`Select ${name} ${id}`, [id]),
  };
}

function columnsOf(list: ListName, now: number): Column<JobRow>[] {
  const figure = (title: string, cell: (job: JobRow) => ComponentChildren): Column<JobRow> => ({
    title,
    kind: 'figure',
    cell,
  });
  const moment = (title: string, key: `${'enqueued' | 'run' | 'finished'}At`) =>
    figure(title, (job) => <When at={job[key]} />);
  const attempt = figure('Attempt', (job) => job.attempt);
  switch (list) {
    case 'waiting':
    case 'blocked':
      return [figure('Priority', (job) => job.priority), moment('Enqueued', 'enqueuedAt')];
    case 'running':
      return [
        figure('Progress', progressCell),
        attempt,
        figure('Running for', ({ startedAt = now }) => span(now - startedAt)),
      ];
    case 'delayed':
      return [moment('Enqueued', 'enqueuedAt'), moment('Runs', 'runAt')];
    case 'retries':
      return [figure('Next attempt', (job) => job.attempt), moment('Runs', 'runAt')];
    case 'failed':
      return [attempt, moment('Failed', 'finishedAt')];
    case 'completed':
      return [
        attempt,
        figure('Took', ({ startedAt, finishedAt }) =>
          startedAt && finishedAt ? took(finishedAt - startedAt) : '–',
        ),
        moment('Finished', 'finishedAt'),
      ];
    case 'cancelled':
      return [moment('Cancelled', 'finishedAt')];
  }
}
