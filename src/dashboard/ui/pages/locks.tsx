import type { LockView } from '../../shapes.js';
import { number } from '../format.js';
import { useView } from '../live.js';
import { Badge, Card, Empty, Head, Loaded } from '../parts/bits.js';
import { Table } from '../parts/table.js';
import { Glimpse } from '../parts/value.js';
import { jobHref } from '../route.js';

const MOST_LOCKS = 100;
const MOST_LISTED = 2;

export function Locks() {
  const reading = useView<LockView[]>('locks', { limit: String(MOST_LOCKS) });
  return (
    <>
      <Head
        title="Locks"
        note="A lock belongs to its job. To free it, cancel or remove the holder."
      />
      <Loaded from={reading}>
        {(locks) => (
          <Card>
            {locks.length > 0 ? (
              <Table
                rows={locks}
                keyOf={({ key }) => key}
                columns={[
                  { title: 'Lock', kind: 'main', cell: key },
                  { title: 'Held by', cell: holders },
                  { title: 'Next in line', cell: line },
                  { title: 'Waiting', kind: 'figure', cell: ({ waiting }) => number(waiting) },
                ]}
              />
            ) : (
              <Empty icon="locks" title="No lock is held">
                An <code>exclusive</code> job shows here while it has its turn.
              </Empty>
            )}
            {locks.length === MOST_LOCKS && <p class="foot">Only {MOST_LOCKS} locks are shown.</p>}
          </Card>
        )}
      </Loaded>
    </>
  );
}

/** A key is a scope and a long hash. */
function key({ key, args }: LockView) {
  const [, scope = key, hash] = /^(.*):([\da-f]{64})$/s.exec(key) ?? [];
  return (
    <>
      <div class="line" title={key}>
        <span class="name">{scope}</span>
        <code class="muted">{hash?.slice(0, 10)}</code>
      </div>
      {args && (
        <div class="clip muted">
          <Glimpse of={args} />
        </div>
      )}
    </>
  );
}

function holders({ holders }: LockView) {
  const shown = holders.slice(0, MOST_LISTED).map(({ id, running }) => (
    <div key={id} class="line">
      <a class="clip id" href={jobHref({ id, state: running ? 'running' : 'waiting' })}>
        <code>{id}</code>
      </a>
      <Badge kind={running ? 'running' : 'waiting'} />
    </div>
  ));
  return (
    <>
      {shown}
      {more(holders.length - shown.length)}
    </>
  );
}

function line({ next, waiting }: LockView) {
  const shown = next.slice(0, MOST_LISTED).map((id) => (
    <div key={id} class="line">
      <a class="clip id" href={jobHref({ id, state: 'blocked' })}>
        <code>{id}</code>
      </a>
    </div>
  ));
  return waiting === 0 ? (
    <span class="faint">–</span>
  ) : (
    <>
      {shown}
      {more(waiting - shown.length)}
    </>
  );
}

function more(count: number) {
  return count > 0 && <div class="muted">and {number(count)} more</div>;
}
