import { Card, Head } from '../parts/bits.js';
import { QueueTable, UnservedWarning } from '../parts/queue-table.js';

export function Queues() {
  return (
    <>
      <Head
        title="Queues"
        note="A paused queue still takes new jobs, and its running ones go on."
      />
      <UnservedWarning />
      <Card>
        <QueueTable controls />
      </Card>
    </>
  );
}
