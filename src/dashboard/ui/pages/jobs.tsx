import { useEffect, useState } from 'preact/hooks';
import type { JobsView, ListName } from '../../shapes.js';
import { useSurroundings } from '../context.js';
import { plural } from '../format.js';
import { LISTS } from '../lists.js';
import { useView } from '../live.js';
import { Card, Empty, Head, Loaded } from '../parts/bits.js';
import { JobButtons, JobTable } from '../parts/job-table.js';
import { go, href, listHref, type Route } from '../route.js';

type Filter = Record<'queue' | 'name' | 'error', string | undefined>;

export function Jobs({ list, params }: { list: ListName; params: Route['params'] }) {
  const { queue, name, error, cursor } = params;
  const filter = { queue, name, error };
  const address = listHref(list, { ...filter, cursor });
  const [ticked, setTicked] = useState<ReadonlySet<string>>(new Set());
  let picked: string[] = [];
  // Rows hold still while some are selected.
  const every = (): number => (picked.length > 0 ? Infinity : 2000);
  const reading = useView<JobsView>('jobs', { list, ...filter, cursor }, { every });
  const jobs = reading.data?.jobs ?? [];
  picked = jobs.map(({ id }) => id).filter((id) => ticked.has(id));
  useEffect(() => setTicked(new Set()), [address]);
  const pick = (ids: string[], on: boolean): void =>
    setTicked(new Set(on ? [...picked, ...ids] : picked.filter((id) => !ids.includes(id))));

  const all = {
    list,
    filter: { ...filter, all: '1' },
    words: `all ${describe(list, filter)}`,
    sweeping: true,
  };
  const some = { list, filter: { queue, id: picked }, words: plural(picked.length, 'job') };
  return (
    <>
      <Head title={LISTS[list].title} note={LISTS[list].note}>
        {picked.length > 0 && <JobButtons target={some} suffix={`${picked.length} selected`} />}
        {picked.length === 0 && jobs.length > 0 && <JobButtons target={all} suffix="all" />}
      </Head>
      <Filters list={list} filter={filter} names={jobs.map((job) => job.name)} />
      <Loaded from={reading}>
        {(page) => (
          <Card>
            {jobs.length > 0 ? (
              <JobTable list={list} jobs={jobs} picking={{ picked: ticked, pick }} />
            ) : (
              <Empty
                icon={list}
                title={
                  page.cursor
                    ? 'No match so far'
                    : `No ${cursor ? 'more ' : ''}${describe(list, filter)}`
                }
              >
                {page.cursor
                  ? 'The list is long, and only a part was searched.'
                  : 'New ones show here as they come.'}
              </Empty>
            )}
            {(cursor || page.cursor) && (
              <nav class="foot pager" aria-label="Pages">
                <span>{plural(jobs.length, 'job')} on this page</span>
                {cursor && (
                  <a class="button" href={listHref(list, filter)}>
                    First page
                  </a>
                )}
                {page.cursor && (
                  <a class="button" href={listHref(list, { ...filter, cursor: page.cursor })}>
                    {jobs.length > 0 ? 'Next page' : 'Search further'}
                  </a>
                )}
              </nav>
            )}
          </Card>
        )}
      </Loaded>
    </>
  );
}

function describe(list: ListName, { queue, name, error }: Filter): string {
  const part = (word: string, value?: string): string =>
    value === undefined ? '' : ` ${word} ${value}`;
  return LISTS[list].noun + part('named', name) + part('in', queue) + part('with', error);
}

function Filters({ list, filter, names }: { list: ListName; filter: Filter; names: string[] }) {
  const { queues } = useSurroundings().summary;
  const [typed, setTyped] = useState(filter.name ?? '');
  useEffect(() => setTyped(filter.name ?? ''), [filter.name]);
  const narrow = (key: keyof Filter, value: string): void =>
    go(listHref(list, { ...filter, [key]: value || undefined }));
  const choices = new Set([
    ...queues.map(({ name }) => name),
    ...(filter.queue ? [filter.queue] : []),
  ]);
  return (
    <div class="filters">
      {list === 'failed' && <FailedTabs grouped={false} />}
      <select
        aria-label="Queue"
        value={filter.queue ?? ''}
        onChange={(event) => narrow('queue', event.currentTarget.value)}
      >
        <option value="">All queues</option>
        {[...choices].map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
      <input
        aria-label="Job name"
        placeholder="Exact job name"
        list="names"
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
        onChange={(event) => narrow('name', event.currentTarget.value)}
      />
      <datalist id="names">
        {[...new Set(names)].map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      {filter.error !== undefined && <span class="badge failed clip">{filter.error}</span>}
      {Object.values(filter).some((value) => value !== undefined) && (
        <a href={listHref(list)}>Clear filters</a>
      )}
    </div>
  );
}

export function FailedTabs({ grouped }: { grouped: boolean }) {
  return (
    <nav class="segments" aria-label="Show failures">
      <a href={href('failed')} aria-current={grouped}>
        Groups
      </a>
      <a href={listHref('failed')} aria-current={!grouped}>
        Jobs
      </a>
    </nav>
  );
}
