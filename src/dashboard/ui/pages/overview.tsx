import type { Series } from '../../shapes.js';
import { useSurroundings } from '../context.js';
import { number, plural, span, total } from '../format.js';
import { useView } from '../live.js';
import { Card, Head, Loaded } from '../parts/bits.js';
import { Chart } from '../parts/chart.js';
import { QueueTable, UnservedWarning } from '../parts/queue-table.js';
import { href, listHref, type Route } from '../route.js';

export function Overview({ params }: Route) {
  const period = params.span === 'day' ? 'day' : 'hour';
  const history = useView<Series>('history', { span: period });
  return (
    <>
      <Head title="Overview">
        <nav class="segments" aria-label="Period">
          <a href={href('')} aria-current={period === 'hour'}>
            Last hour
          </a>
          <a href={href('', { span: 'day' })} aria-current={period === 'day'}>
            Last day
          </a>
        </nav>
      </Head>
      <UnservedWarning />
      <Figures />
      <Loaded from={history}>
        {(series) => (
          <div class="charts">
            <Chart title="Throughput" series={series} layers={['completed']} />
            <Chart title="Failures" series={series} layers={['failed', 'retried']} />
          </div>
        )}
      </Loaded>
      <Card>
        <QueueTable controls={false} />
      </Card>
    </>
  );
}

function Figures() {
  const { queues, failed, totals, workers, now, hasState } = useSurroundings().summary;
  const oldest = Math.min(...queues.map(({ oldestAt }) => oldestAt ?? Infinity));
  const rate = totals.processed > 0 ? Math.min(100, (100 * totals.failed) / totals.processed) : 0;
  const figures = [
    [
      'Waiting',
      total(queues, 'waiting'),
      listHref('waiting'),
      oldest < Infinity ? `oldest ${span(now - oldest)}` : `in ${plural(queues.length, 'queue')}`,
    ],
    [
      'Running',
      total(queues, 'running'),
      listHref('running'),
      workers ? `of ${plural(workers.slots, 'slot')}` : 'right now',
    ],
    ['Delayed', total(queues, 'delayed'), listHref('delayed'), 'retries included'],
    ['Failed', failed, href('failed'), failed > 0 ? 'to retry or remove' : 'nothing to do'],
    ['Processed', totals.processed, listHref('completed'), `${Number(rate.toFixed(2))}% failed`],
  ] as const;
  return (
    <div class="figures card">
      {figures
        .filter(([title]) => hasState || title === 'Waiting' || title === 'Failed')
        .map(([title, count, to, note]) => (
          <a key={title} href={to}>
            <span>{title}</span>
            <b class={title === 'Failed' && count > 0 ? 'bad-text' : undefined}>{number(count)}</b>
            <small>{note}</small>
          </a>
        ))}
    </div>
  );
}
