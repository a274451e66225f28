import { useEffect } from 'preact/hooks';
import type { JobDetail, JobsView, ListName } from '../../shapes.js';
import { LIST_NAMES, LISTS } from '../lists.js';
import { useView } from '../live.js';
import { Card, Head, Loaded } from '../parts/bits.js';
import { JobTable } from '../parts/job-table.js';
import { jobHref, listHref, type Route } from '../route.js';

const ONCE = { every: () => Infinity };

/** An id leads to its job. Anything else is looked for as a name, in every state. */
export function Search({ params: { q = '' } }: Route) {
  const { data, trouble } = useView<JobDetail>('job', { id: q }, ONCE);
  useEffect(() => {
    if (data) location.replace(jobHref({ id: data.id }));
  }, [data]);
  const isName = trouble?.status === 404 || trouble?.status === 501;
  return (
    <>
      <Head
        title="Search"
        note={
          isName && (
            <>
              No job has the id <code>{q}</code>. These have it as their name.
            </>
          )
        }
      />
      {isName ? (
        LIST_NAMES.filter((list) => list !== 'retries').map((list) => (
          <Matches key={list} list={list} name={q} />
        ))
      ) : (
        <Loaded from={{ trouble }}>{() => null}</Loaded>
      )}
    </>
  );
}

function Matches({ list, name }: { list: ListName; name: string }) {
  const { data, trouble } = useView<JobsView>('jobs', { list, name, limit: '5' }, ONCE);
  const found = data !== undefined && data.jobs.length > 0;
  const further = listHref(list, { name, cursor: found ? undefined : data?.cursor });
  const aside = data?.cursor ? (
    <a href={further}>{found ? 'Show all' : 'None so far. Search further'}</a>
  ) : (
    !found && <span class="muted">{trouble?.message ?? (data ? 'None' : 'Searching…')}</span>
  );
  return (
    <Card title={LISTS[list].title} aside={aside}>
      {found && <JobTable list={list} jobs={data.jobs} />}
    </Card>
  );
}
