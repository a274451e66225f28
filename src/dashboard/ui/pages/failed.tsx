import type { FailureGroup, FailuresView } from '../../shapes.js';
import { useSurroundings } from '../context.js';
import { number, plural, span } from '../format.js';
import { LISTS } from '../lists.js';
import { useView } from '../live.js';
import { Card, Count, Empty, Head, Loaded, Notice, When } from '../parts/bits.js';
import { JobButtons } from '../parts/job-table.js';
import { Table } from '../parts/table.js';
import { listHref } from '../route.js';
import { FailedTabs } from './jobs.js';

export function Failed() {
  const { failed } = useSurroundings().summary;
  const reading = useView<FailuresView>(
    'failures',
    {},
    { every: (view) => (view?.complete === false ? 500 : 2000) },
  );
  const all = {
    list: 'failed',
    filter: { all: '1' },
    words: 'all failed jobs',
    sweeping: true,
  } as const;
  return (
    <>
      <Head title="Failed" note={LISTS.failed.note}>
        {failed > 0 && <JobButtons target={all} suffix="all" />}
      </Head>
      <div class="filters">
        <FailedTabs grouped />
      </div>
      <Loaded from={reading}>
        {({ groups, counted, others, complete, age }) => (
          <>
            {!complete && (
              <Notice tone="plain">
                Still counting: these are the newest {number(counted)} of{' '}
                {number(Math.max(failed, counted))}. A button acts on its whole group all the same.
              </Notice>
            )}
            {(complete || counted > 0) && (
              <Card>
                {counted > 0 ? (
                  <Groups groups={groups} />
                ) : (
                  <Empty icon="completed" title="No failed jobs">
                    A job lands here when its last attempt fails.
                  </Empty>
                )}
                {others > 0 && (
                  <p class="foot">
                    And <a href={listHref('failed')}>{plural(others, 'job')}</a> in other groups.
                  </p>
                )}
                {complete && age > 10_000 && <p class="foot">Counted {span(age)} ago.</p>}
              </Card>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}

function Groups({ groups }: { groups: FailureGroup[] }) {
  const { readOnly } = useSurroundings().summary;
  const members = ({ name, error }: FailureGroup): string => listHref('failed', { name, error });
  const about = (group: FailureGroup) => (
    <>
      <div class="line">
        <a class="name" href={members(group)}>
          {group.name || '(no name)'}
        </a>
        <span class="clip bad-text">{group.error}</span>
      </div>
      <div class="clip muted">{group.message}</div>
    </>
  );
  const buttons = ({ name, error }: FailureGroup) => {
    const words = `all ${name} jobs that failed with ${error}`;
    return (
      <JobButtons target={{ list: 'failed', filter: { name, error }, words, sweeping: true }} />
    );
  };
  return (
    <Table
      rows={groups}
      keyOf={members}
      columns={[
        { title: 'Job and error', kind: 'main', cell: about },
        {
          title: 'Jobs',
          kind: 'figure',
          cell: (group) => <Count of={group.count} to={members(group)} />,
        },
        { title: 'Latest', kind: 'figure', cell: ({ lastAt }) => <When at={lastAt} /> },
        !readOnly && { title: 'Actions', kind: 'buttons', cell: buttons },
      ]}
    />
  );
}
