import type { Stats } from '../../app/overview.js';
import type { Session } from '../session.js';
import { relative, table } from '../terminal/table.js';

export async function stats(session: Session): Promise<void> {
  const { app } = await session.open();
  const [counts, failedListed, live] = await Promise.all([
    app.stats(),
    app.failed.count(),
    app.workers(),
  ]);
  await session.show({ ...counts, failedListed, workers: live.length }, [
    ...queueTable(counts),
    '',
    `Processed  ${counts.processed}`,
    `Failed     ${counts.failed} (${failedListed} still listed)`,
    `Workers    ${live.length}`,
  ]);
}

export function queueTable({ queues }: Stats): string[] {
  const rows = Object.entries(queues).map(([queue, counts]) => {
    const { waiting, delayed, blocked, running, oldestAt, paused } = counts;
    const state = paused ? 'paused' : 'open';
    return { queue, state, waiting, delayed, blocked, running, oldest: relative(oldestAt) };
  });
  return table(rows, 'No queues yet.');
}
