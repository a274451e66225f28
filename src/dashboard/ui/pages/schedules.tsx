import type { ScheduleView } from '../../shapes.js';
import { useSurroundings } from '../context.js';
import { useView } from '../live.js';
import { Act, Badge, Card, Empty, Head, Loaded, When } from '../parts/bits.js';
import { Table } from '../parts/table.js';
import { href } from '../route.js';

export function Schedules() {
  const { readOnly } = useSurroundings().summary;
  const reading = useView<ScheduleView[]>('schedules');
  return (
    <>
      <Head title="Schedules" note="Recurring jobs. Running one now does not move its next time." />
      <Loaded from={reading}>
        {(schedules) => (
          <Card>
            {schedules.length > 0 ? (
              <Table
                rows={schedules}
                keyOf={({ name }) => name}
                columns={[
                  { title: 'Schedule', kind: 'main', cell: about },
                  {
                    title: 'Rule',
                    cell: ({ rule, timezone }) => (
                      <>
                        <code>{rule}</code> <span class="muted">{timezone}</span>
                      </>
                    ),
                  },
                  { title: 'Last', kind: 'figure', cell: ({ lastAt }) => <When at={lastAt} /> },
                  {
                    title: 'Next',
                    kind: 'figure',
                    cell: ({ nextAt, declared }) => <When at={declared ? nextAt : undefined} />,
                  },
                  !readOnly && { title: 'Actions', kind: 'buttons', cell: runNow },
                ]}
              />
            ) : (
              <Empty icon="schedules" title="No schedules">
                Declare one with <code>app.schedule()</code>. It shows here once a worker has
                started.
              </Empty>
            )}
          </Card>
        )}
      </Loaded>
    </>
  );
}

function about({ name, job, queue, declared }: ScheduleView) {
  return (
    <>
      <div class="line">
        <span class="name">{name}</span>
        {!declared && <Badge kind="unserved">no worker has it</Badge>}
      </div>
      <div class="clip muted">
        <a href={href('search', { q: job })}>{job}</a> in {queue}
      </div>
    </>
  );
}

function runNow({ name, job }: ScheduleView) {
  const done = (count: number): string =>
    count > 0 ? `Enqueued ${job}.` : `${job} is unique, and is there already.`;
  return <Act does={{ action: 'run-schedule', params: { name }, done }}>Run now</Act>;
}
