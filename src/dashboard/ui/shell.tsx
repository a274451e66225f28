import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { Summary } from '../shapes.js';
import { Around } from './context.js';
import { LIST_NAMES } from './lists.js';
import { Beat, useView } from './live.js';
import { Failed } from './pages/failed.js';
import { Job } from './pages/job.js';
import { Jobs } from './pages/jobs.js';
import { Locks } from './pages/locks.js';
import { Overview } from './pages/overview.js';
import { Queues } from './pages/queues.js';
import { Schedules } from './pages/schedules.js';
import { Search } from './pages/search.js';
import { Workers } from './pages/workers.js';
import { Badge, Card, Empty, Loaded, Notice } from './parts/bits.js';
import { useChanger } from './parts/changer.js';
import { Icon } from './parts/icon.js';
import { SearchBox } from './parts/search-box.js';
import { Sidebar } from './parts/sidebar.js';
import { href, type Route, useRoute } from './route.js';
import { useTheme } from './theme.js';

const PAGES = new Map([
  ['', Overview],
  ['queues', Queues],
  ['failed', Failed],
  ['job', Job],
  ['search', Search],
  ['workers', Workers],
  ['schedules', Schedules],
  ['locks', Locks],
]);

export function Dashboard() {
  const [beat, setBeat] = useState({ live: true, epoch: 0 });
  const refresh = (live?: boolean): void =>
    setBeat((before) => ({ live: live ?? before.live, epoch: before.epoch + 1 }));
  return (
    <Beat.Provider value={beat}>
      <Shell refresh={refresh} />
    </Beat.Provider>
  );
}

function Shell({ refresh }: { refresh(live?: boolean): void }) {
  const { live } = useContext(Beat);
  const route = useRoute();
  const { dark, toggle } = useTheme();
  const { change, overlay } = useChanger(refresh);
  const { data: summary, trouble } = useView<Summary>('summary', {}, { every: () => 1000 });
  const main = useRef<HTMLElement>(null);
  useEffect(() => scrollTo(0, 0), [route.page, route.params.cursor, route.params.id]);
  const running = trouble ? 'Offline' : 'Live';
  const pulse = live ? running : 'Paused';
  return (
    <>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      <Sidebar page={route.page} summary={summary} />
      <div class="top">
        <SearchBox />
        {summary?.readOnly && <Badge kind="gone">read-only</Badge>}
        <button
          type="button"
          class={`quiet pulse ${pulse.toLowerCase()}`}
          title={live ? 'Pause updates' : 'Resume updates'}
          onClick={() => refresh(!live)}
        >
          {pulse}
        </button>
        <button
          type="button"
          class="quiet"
          aria-label="Dark theme"
          aria-pressed={dark}
          onClick={toggle}
        >
          <Icon name="theme" />
        </button>
      </div>
      <main ref={main} tabIndex={-1} class="stack">
        {summary && trouble && (
          <Notice tone="bad">
            <strong>What you see is out of date.</strong> {trouble.message}
          </Notice>
        )}
        {summary ? (
          <Around.Provider value={{ summary, dark, change }}>
            <Page key={route.page} {...route} />
          </Around.Provider>
        ) : (
          <Loaded from={{ trouble }}>{() => null}</Loaded>
        )}
      </main>
      {overlay}
    </>
  );
}

function Page(route: Route) {
  const list = LIST_NAMES.find((name) => route.page === `jobs/${name}`);
  if (list) return <Jobs list={list} params={route.params} />;
  const Found = PAGES.get(route.page);
  if (Found) return <Found {...route} />;
  return (
    <Card>
      <Empty icon="info" title="There is no such page">
        Go to the <a href={href('')}>overview</a>.
      </Empty>
    </Card>
  );
}
