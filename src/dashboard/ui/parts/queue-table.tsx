import type { QueueView } from '../../shapes.js';
import { remove } from '../changes.js';
import { useSurroundings } from '../context.js';
import { isUnserved, number, plural, span, type Unfinished } from '../format.js';
import { listHref } from '../route.js';
import { Act, Badge, Count, Empty, Notice } from './bits.js';
import { type Column, Table } from './table.js';

const MOST_NAMED = 5;

export function QueueTable({ controls }: { controls: boolean }) {
  const { queues, now, readOnly, hasState } = useSurroundings().summary;
  if (queues.length === 0) {
    return (
      <Empty icon="queues" title="No queues yet">
        A queue appears with its first job. Try <code>npx backshift enqueue hello</code>
      </Empty>
    );
  }
  const counter = (title: string, state: Unfinished): Column<QueueView> => ({
    title,
    kind: 'figure',
    cell: (queue) => <Count of={queue[state]} to={listHref(state, { queue: queue.name })} />,
  });
  const none = <span class="faint">–</span>;
  return (
    <Table
      rows={queues}
      keyOf={({ name }) => name}
      columns={[
        { title: 'Queue', kind: 'main', cell: (queue) => <Name queue={queue} /> },
        counter('Waiting', 'waiting'),
        hasState && counter('Running', 'running'),
        hasState && counter('Delayed', 'delayed'),
        hasState && counter('Blocked', 'blocked'),
        hasState && {
          title: 'Oldest',
          kind: 'figure',
          cell: ({ oldestAt }) => (oldestAt === undefined ? none : span(now - oldestAt)),
        },
        hasState && {
          title: 'Workers',
          kind: 'figure',
          cell: ({ workers = 0 }) => number(workers),
        },
        hasState &&
          controls &&
          !readOnly && {
            title: 'Actions',
            kind: 'buttons',
            cell: (queue) => <Controls queue={queue} />,
          },
      ]}
    />
  );
}

function Name({ queue }: { queue: QueueView }) {
  return (
    <div class="line">
      <a class="name" href={listHref('waiting', { queue: queue.name })}>
        {queue.name}
      </a>
      {queue.paused && <Badge kind="paused" />}
      {isUnserved(queue) && <Badge kind="unserved">no worker</Badge>}
    </div>
  );
}

function Controls({ queue }: { queue: QueueView }) {
  const { name, paused, waiting, delayed, blocked, running } = queue;
  const params = { queue: name };
  const clear = remove({ list: 'waiting', filter: params, words: `all waiting jobs of ${name}` });
  const forget = {
    title: `Forget the queue ${name}?`,
    detail: 'It is empty. It comes back, not paused, with its next job.',
    verb: 'Forget',
    danger: true,
  };
  const done = (): string => `${paused ? 'Resumed' : 'Paused'} ${name}.`;
  return (
    <>
      <Act does={{ action: paused ? 'resume' : 'pause', params, done }}>
        {paused ? 'Resume' : 'Pause'}
      </Act>
      {waiting + delayed + blocked + running > 0 ? (
        <Act does={clear}>Clear</Act>
      ) : (
        <Act
          does={{ action: 'drop-queue', params, done: () => `Forgot ${name}.`, confirm: forget }}
        >
          Forget
        </Act>
      )}
    </>
  );
}

export function UnservedWarning() {
  const queues = useSurroundings().summary.queues.filter(isUnserved);
  if (queues.length === 0) return null;
  const named = queues.slice(0, MOST_NAMED).map(({ name }) => name);
  const more = queues.length - named.length;
  const waiting = queues.reduce((sum, queue) => sum + queue.waiting, 0);
  return (
    <Notice tone="warn">
      <strong>
        No worker serves {named.join(', ')}
        {more > 0 && ` and ${number(more)} more`}.
      </strong>{' '}
      {plural(waiting, 'job')} will wait until you start or resume one.
    </Notice>
  );
}
