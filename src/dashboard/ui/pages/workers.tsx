import type { WorkerView } from '../../shapes.js';
import { type Change, useSurroundings } from '../context.js';
import { number, span } from '../format.js';
import { useView } from '../live.js';
import { Act, Badge, Card, Empty, Head, Loaded, When } from '../parts/bits.js';
import { JobTable } from '../parts/job-table.js';
import { listHref } from '../route.js';

export function Workers() {
  const reading = useView<WorkerView[]>('workers');
  return (
    <>
      <Head
        title="Workers"
        note="A paused worker takes no new job. One that stops gives its jobs time to end."
      />
      <Loaded from={reading}>
        {(workers) =>
          workers.length > 0 ? (
            workers.map((worker) => <Worker key={worker.id} worker={worker} />)
          ) : (
            <Card>
              <Empty icon="workers" title="No worker is running">
                Start one with <code>npx backshift work jobs.ts</code>
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </>
  );
}

function Worker({ worker }: { worker: WorkerView }) {
  const { now } = useSurroundings().summary;
  const { id, state, busy, concurrency, foreign, jobs } = worker;
  const order = (action: string): Change => ({
    action: 'order',
    params: { worker: id, action },
    done: () => `Asked the worker to ${action}.`,
  });
  const confirm = {
    title: `Stop the worker ${id}?`,
    detail: 'It finishes or hands back its jobs, and ends. The dashboard cannot start it again.',
    verb: 'Stop',
    danger: true,
  };
  return (
    <section class="card" aria-label={id}>
      <header class="worker">
        <div>
          <div class="line">
            <h2 class="clip">{id}</h2>
            <Badge kind={state} />
            {foreign && <Badge kind="foreign">Resque</Badge>}
          </div>
          <p class="muted">
            <span>Serves {worker.queues.join(', ')}</span>
            <span>Up {span(now - worker.startedAt)}</span>
            <span>
              Seen <When at={worker.seenAt} />
            </span>
          </p>
        </div>
        <div class="load">
          <progress aria-label="Busy slots" value={busy} max={concurrency} />
          {number(busy)} of {number(concurrency)} busy
        </div>
        {!foreign && state !== 'stopping' && (
          <div class="buttons">
            <Act does={order(state === 'paused' ? 'resume' : 'pause')}>
              {state === 'paused' ? 'Resume' : 'Pause'}
            </Act>
            <Act does={{ ...order('stop'), confirm }}>Stop</Act>
          </div>
        )}
      </header>
      {jobs.length > 0 && <JobTable list="running" jobs={jobs} />}
      {busy > jobs.length && (
        <p class="foot">
          And <a href={listHref('running')}>{number(busy - jobs.length)} more</a>.
        </p>
      )}
    </section>
  );
}
