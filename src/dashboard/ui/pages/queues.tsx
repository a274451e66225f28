import { useSurroundings } from '../context.js';
import { Card, Head } from '../parts/bits.js';
import { QueueTable, UnservedWarning } from '../parts/queue-table.js';

export function Queues() {
  const note = useSurroundings().summary.hasState
    ? 'A paused queue still takes new jobs, and its running ones go on.'
    : 'A broker without a state store can only count its waiting jobs.';
  return (
    <>
      <Head title="Queues" note={note} />
      <UnservedWarning />
      <Card>
        <QueueTable controls />
      </Card>
    </>
  );
}
