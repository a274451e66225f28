import { useEffect, useRef } from 'preact/hooks';
import type { ListName, Summary } from '../../shapes.js';
import { short, total } from '../format.js';
import { LIST_NAMES, LISTS } from '../lists.js';
import { href } from '../route.js';
import { Icon, type IconName } from './icon.js';

export function Sidebar({ page, summary }: { page: string; summary: Summary | undefined }) {
  const nav = useRef<HTMLElement>(null);
  const here = page === 'jobs/failed' ? 'failed' : page;
  // On a phone the links are one row, which scrolls.
  useEffect(() => {
    const current = nav.current?.querySelector<HTMLElement>('[aria-current]');
    if (current) nav.current?.scrollTo({ left: current.offsetLeft - 120 });
  }, [here]);
  const link = (to: string, icon: IconName, title: string, count?: number) => (
    <a key={to} href={href(to)} aria-current={to === here ? 'page' : undefined}>
      <Icon name={icon} />
      {title}
      {count ? (
        <span class={to === 'failed' ? 'tally bad-text' : 'tally'}>{short(count)}</span>
      ) : null}
    </a>
  );
  return (
    <aside class="sidebar">
      <a class="brand" href={href('')}>
        <Icon name="logo" /> Backshift
      </a>
      <nav aria-label="Main" ref={nav}>
        {link('', 'overview', 'Overview')}
        {link('queues', 'queues', 'Queues', summary?.queues.length)}
        <h2>Jobs</h2>
        {LIST_NAMES.map((list) =>
          link(
            list === 'failed' ? list : `jobs/${list}`,
            list,
            LISTS[list].title,
            summary && sizeOf(list, summary),
          ),
        )}
        <h2>System</h2>
        {link('workers', 'workers', 'Workers', summary?.workers?.count)}
        {link('schedules', 'schedules', 'Schedules')}
        {link('locks', 'locks', 'Locks')}
      </nav>
      {summary && (
        <footer title={summary.store}>
          <b class="clip">{summary.namespace}</b>
          <span class="clip">{summary.store}</span>
        </footer>
      )}
    </aside>
  );
}

/** No store counts retries, or what it keeps of ended jobs. */
function sizeOf(list: ListName, { queues, failed }: Summary): number | undefined {
  if (list === 'retries' || list === 'completed' || list === 'cancelled') return undefined;
  return list === 'failed' ? failed : total(queues, list);
}
