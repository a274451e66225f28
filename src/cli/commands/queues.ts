import type { App } from '../../app/app.js';
import { BackshiftError } from '../../base/errors.js';
import { didYouMean } from '../../base/options.js';
import { wrongUsage } from '../complaint.js';
import { argsCell, describe, listJobs } from '../selection.js';
import type { Opened, Session } from '../session.js';
import { note } from '../terminal/output.js';
import { confirm } from '../terminal/questions.js';
import { counted, relative, table } from '../terminal/table.js';
import { queueTable } from './stats.js';

type Consent = { yes?: boolean };

export async function list(session: Session): Promise<void> {
  const stats = await (await session.open()).app.stats();
  const queues = Object.entries(stats.queues).map(([name, counts]) => ({ name, ...counts }));
  await session.show(queues, queueTable(stats));
}

export async function show(session: Session, queue: string, flags: { limit: number }) {
  const { runtime } = await openAt(session, queue);
  const jobs = await listJobs(runtime, 'waiting', { queue, limit: flags.limit });
  const rows = jobs.map((job) => ({
    ...{ id: job.id, name: job.name, attempt: job.attempt },
    ...{ enqueued: relative(job.enqueuedAt), args: argsCell(job) },
  }));
  await session.show(jobs, table(rows, 'No waiting jobs.'));
}

export async function pause(session: Session, queue: string): Promise<void> {
  const { app } = await session.open('mention');
  // A queue may be paused before its first job, so an unknown name is only worth a remark.
  const doubt = await doubtAbout(app, queue);
  await app.queue(queue).pause();
  if (doubt) note(doubt);
  await session.show({ queue, paused: true }, `The queue ${queue} is paused.`);
}

export async function resume(session: Session, queue: string): Promise<void> {
  await (await openAt(session, queue)).app.queue(queue).resume();
  await session.show({ queue, paused: false }, `The queue ${queue} is open.`);
}

export async function clear(session: Session, queue: string, flags: Consent & { name?: string }) {
  const { link } = (await openAt(session, queue)).runtime;
  const filter = { queue, name: flags.name };
  await confirm(`delete ${describe('waiting', filter)}`, flags);
  const removed = await link.callInSteps((store) => store.inspection.remove('waiting', filter));
  await session.show({ queue, removed }, `${counted(removed, 'waiting job')} removed.`);
}

export async function remove(session: Session, queue: string, flags: Consent): Promise<void> {
  const { link } = (await openAt(session, queue)).runtime;
  await confirm(`delete the queue ${queue}, with its waiting, delayed and blocked jobs`, flags);
  let removed = 0;
  // Blocked jobs go first, or the removal of a parent or a lock's holder would move them on.
  for (const state of ['blocked', 'delayed', 'waiting'] as const) {
    removed += await link.callInSteps((store) => store.inspection.remove(state, { queue }));
  }
  const jobs = counted(removed, 'job');
  if (!(await link.call((store) => store.inspection.dropQueue(queue)))) {
    throw new BackshiftError(
      'QUEUE_IN_USE',
      `${jobs} removed, but the queue ${queue} stays, as it has running or new jobs. ` +
        'Try again when they have ended.',
    );
  }
  await session.show({ queue, removed }, `The queue ${queue} is removed, with ${jobs}.`);
}

export async function handBack(session: Session, queue: string | undefined, flags: Consent) {
  const { link } = (await session.open()).runtime;
  if (!link.context.resque) {
    throw wrongUsage('Say which Resque takes the jobs, with --resque ruby, php or node.');
  }
  const which = queue === undefined ? 'every queue' : `the queue ${queue}`;
  await confirm(`hand the jobs of ${which} to Resque, without their priorities and locks`, flags);
  const moved = await link.callInSteps(async (store) => (await store.resque?.handBack(queue)) ?? 0);
  await session.show({ queue, moved }, `${counted(moved, 'job')} handed back.`);
  note('A job that Resque would lose or run too early is in `backshift failed` instead.');
}

/** Opens the app for a queue that must exist. */
async function openAt(session: Session, queue: string): Promise<Opened> {
  const opened = await session.open();
  // A broker alone cannot list its queues.
  const doubt = opened.runtime.link.hasState && (await doubtAbout(opened.app, queue));
  if (doubt) throw new BackshiftError('QUEUE_NOT_FOUND', doubt);
  return opened;
}

async function doubtAbout(app: App, queue: string): Promise<string | undefined> {
  const names = Object.keys((await app.stats()).queues);
  if (names.includes(queue)) return undefined;
  return `No queue ${queue} is known.${didYouMean(queue, names) || ' See `backshift queues`.'}`;
}
