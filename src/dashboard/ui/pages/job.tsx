import type { ComponentChildren } from 'preact';
import type { JobDetail, Shown } from '../../shapes.js';
import { cancel } from '../changes.js';
import { absolute, plural, shareOf, took } from '../format.js';
import { useView } from '../live.js';
import { Act, Badge, Card, Head, Loaded, When } from '../parts/bits.js';
import { JobButtons } from '../parts/job-table.js';
import { Value } from '../parts/value.js';
import { href, jobHref, listHref, type Route } from '../route.js';

export function Job({ params: { id = '', state, queue } }: Route) {
  const reading = useView<JobDetail>('job', { id, state, queue }, { every: () => 1000 });
  const job = reading.data;
  return (
    <>
      <Head
        title={job?.name || 'Job'}
        note={
          <>
            {job && <Badge kind={job.state} />} <code>{id}</code>
          </>
        }
      >
        {job && <Buttons job={job} />}
      </Head>
      <Loaded from={reading}>
        {(job) => (
          <div class="columns">
            <div class="stack">
              {job.error && <ErrorCard job={job} error={job.error} />}
              {job.progress && (
                <Card title="Progress">
                  <Progress of={job.progress} />
                </Card>
              )}
              <Card title="Arguments">
                <Value of={job.args} />
              </Card>
              {job.result && (
                <Card title="Result">
                  <Value of={job.result} />
                </Card>
              )}
              {job.parents.length > 0 && <Parents job={job} />}
            </div>
            <div class="stack">
              <Facts job={job} />
              <Timeline job={job} />
            </div>
          </div>
        )}
      </Loaded>
    </>
  );
}

function Buttons({ job: { id, queue, state, tracked } }: { job: JobDetail }) {
  if (state === 'running') return tracked ? <Act does={cancel(id)}>Cancel</Act> : null;
  return (
    <JobButtons
      target={{ list: state, filter: { id, queue }, words: 'this job' }}
      next={listHref(state)}
    />
  );
}

function ErrorCard({ job, error }: { job: JobDetail; error: NonNullable<JobDetail['error']> }) {
  const heading = `${error.name}: ${error.message}\n`;
  const stack = error.stack?.startsWith(heading) ? error.stack.slice(heading.length) : error.stack;
  return (
    <Card
      title={job.state === 'failed' ? 'Error' : 'Last error'}
      aside={error.code && <code class="muted">{error.code}</code>}
    >
      <p class="pad message">
        <strong class="bad-text">{error.name}</strong> {error.message}
      </p>
      {stack && <pre class="trace">{stack.replace(/^ +at /gm, 'at ')}</pre>}
    </Card>
  );
}

function Progress({ of }: { of: Shown }) {
  const share = shareOf(of);
  return (
    <>
      {share !== undefined && <progress aria-label="Progress" value={share} />}
      <Value of={of} />
    </>
  );
}

function Parents({ job }: { job: JobDetail }) {
  return (
    <Card title="Parents">
      <ul class="rows">
        {job.parents.map(({ id, name, state }) => (
          <li key={id} class="line">
            {state && (
              <a class="name" href={jobHref({ id })}>
                {name}
              </a>
            )}
            <code class="clip muted">{id}</code>
            <Badge kind={state ?? 'gone'} />
          </li>
        ))}
      </ul>
      {job.moreParents > 0 && <p class="foot">And {plural(job.moreParents, 'more parent')}.</p>}
    </Card>
  );
}

function Facts({ job }: { job: JobDetail }) {
  const facts: [string, ComponentChildren][] = [
    [
      'Queue',
      <a key="queue" href={listHref('waiting', { queue: job.queue })}>
        {job.queue}
      </a>,
    ],
    ['Priority', job.priority],
    ['Attempt', job.attempt],
    ['Worker', job.worker && <a href={href('workers')}>{job.worker}</a>],
    ['Process', job.pid],
    ['Status', job.tracked ? undefined : 'not tracked'],
  ];
  return (
    <Card title="Details">
      <dl>
        {facts
          .filter(([, value]) => value !== undefined)
          .map(([title, value]) => (
            <div key={title}>
              <dt>{title}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
    </Card>
  );
}

function Timeline({ job }: { job: JobDetail }) {
  const { state, enqueuedAt, runAt, startedAt, finishedAt } = job;
  const since = (word: string, from?: number, to?: number) =>
    from && to ? `${word} ${took(to - from)}` : undefined;
  const steps = [
    { kind: 'waiting', title: 'Enqueued', at: enqueuedAt },
    ...job.failures.map(({ attempt, at, name, message }) => ({
      kind: 'retried',
      title: `Attempt ${attempt} failed`,
      at,
      note: `${name}: ${message}`,
    })),
    { kind: 'delayed', title: 'Due', at: runAt },
    {
      kind: 'running',
      title: `Attempt ${job.attempt} started`,
      at: startedAt,
      note: since('waited', runAt ?? enqueuedAt, startedAt),
    },
    { kind: state, title: state, at: finishedAt, note: since('ran for', startedAt, finishedAt) },
  ].filter(({ at }) => Number.isFinite(at));
  return (
    <Card title="Timeline">
      <ol class="timeline">
        {steps.map(({ kind, title, at, note }) => (
          <li key={title} class={kind}>
            <div class="line">
              <b>{title}</b>
              <When at={at} />
            </div>
            <small>{absolute(at as number)}</small>
            {note && <small>{note}</small>}
          </li>
        ))}
        {steps.length === 0 && <li>Its producer recorded no times.</li>}
      </ol>
    </Card>
  );
}
