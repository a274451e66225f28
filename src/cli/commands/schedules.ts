import type { Runtime } from '../../app/runtime.js';
import { formatDuration } from '../../base/duration.js';
import { type ListedSchedule, listSchedules } from '../../schedule/listing.js';
import { Rhythm } from '../../schedule/rhythm.js';
import type { Session } from '../session.js';
import { relative, table } from '../terminal/table.js';

type Known = Omit<ListedSchedule, 'seenAt'>;

/** Those that the store has, and with `--module` also those that no process has declared yet. */
export async function schedules(session: Session, flags: { next: number }): Promise<void> {
  const { runtime } = await session.open(session.flags.module ? 'mention' : 'refuse');
  const stored = await listSchedules(runtime);
  const unseen = defined(runtime).filter(({ name }) => !stored.some((one) => one.name === name));
  const listed = [...stored, ...unseen].map((one) => ({
    ...one,
    upcoming: ticks(one, flags.next),
  }));
  const rows = listed.map(({ name, cron, every = 0, timezone, job, queue, ...more }) => ({
    ...{ name, when: cron ?? `every ${formatDuration(every)}`, zone: timezone, job, queue },
    ...{ state: more.declared ? 'live' : 'not running', last: relative(more.lastTick) },
    next: more.upcoming.map((tick) => tick.toISOString()).join(' ') || undefined,
  }));
  await session.show(listed, table(rows, 'No worker or scheduler has declared a schedule.'));
}

function defined({ timetable, registry }: Runtime): Known[] {
  return timetable.all().map(({ name, rhythm, job, queue, missed }) => ({
    ...{ name, ...rhythm.timing, job, queue: queue ?? registry.resolve(job).queue, missed },
    next: rhythm.upcoming(1, Date.now()).map((tick) => new Date(tick))[0],
    declared: false,
  }));
}

function ticks(schedule: Known, count: number): Date[] {
  if (!schedule.next) return [];
  const later = new Rhythm(schedule).upcoming(count - 1, schedule.next.getTime());
  return [schedule.next, ...later.map((tick) => new Date(tick))];
}
