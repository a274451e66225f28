import type { WorkerStatus } from '../../app/overview.js';
import { BackshiftError } from '../../base/errors.js';
import { type Order, sendOrder } from '../../worker/orders.js';
import { wrongUsage } from '../complaint.js';
import type { Session } from '../session.js';
import { note } from '../terminal/output.js';
import { ask, canAsk, declined } from '../terminal/questions.js';
import { relative, table } from '../terminal/table.js';

interface OrderFlags {
  all?: boolean;
  force?: boolean;
}

export async function list(session: Session): Promise<void> {
  const workers = await (await session.open()).app.workers();
  const jobs = workers.flatMap((worker) =>
    worker.jobs.map(({ id, name, queue, attempt, startedAt }) => ({
      ...{ job: id, name, queue, attempt, started: relative(startedAt), worker: worker.id },
    })),
  );
  const lines = table(workers.map(rowOf), 'No live workers.');
  await session.show(workers, jobs.length === 0 ? lines : [...lines, '', ...table(jobs, '')]);
}

export const stop = ordering('stop');
export const restart = ordering('restart');
export const pause = ordering('pause');
export const resume = ordering('resume');

function ordering(action: Order['action']) {
  return async (session: Session, id: string | undefined, flags: OrderFlags): Promise<void> => {
    if (id !== undefined && flags.all) throw wrongUsage('Give an id or --all, and not both.');
    if (id === undefined && !flags.all && !canAsk()) {
      throw wrongUsage('Say which worker: give its id from `backshift workers`, or --all.');
    }
    const { app, runtime } = await session.open();
    const live = await app.workers();
    let chosen = live.filter(({ foreign }) => !foreign);
    if (id !== undefined) chosen = [named(id, live)];
    else if (!flags.all && chosen.length > 0) chosen = await choose(action, chosen);
    const order = { action, force: flags.force };
    const sent = await Promise.all(chosen.map(({ id }) => sendOrder(runtime.link, id, order)));
    const workers = chosen.filter((_, index) => sent[index]).map(({ id }) => id);
    if (id !== undefined && workers.length === 0) throw noSuchWorker(id);
    const lines = workers.map((worker) => `Asked ${worker} to ${action}.`);
    await session.show({ action, workers }, lines.length > 0 ? lines : 'No live workers.');
  };
}

function named(given: string, live: WorkerStatus[]): WorkerStatus {
  const [worker, another] = live.filter(
    ({ id, host, pid }) => id === given || `${host}:${pid}` === given,
  );
  if (!worker) throw noSuchWorker(given);
  if (another) throw wrongUsage(`Several workers run in ${given}. Give the whole id.`);
  if (!worker.foreign) return worker;
  const message = `${given} is a worker of Resque, which takes no orders. Send it a signal.`;
  throw new BackshiftError('UNSUPPORTED', message);
}

async function choose(action: string, workers: WorkerStatus[]): Promise<WorkerStatus[]> {
  const rows = workers.map((worker, index) => ({ '#': index + 1, ...rowOf(worker) }));
  for (const line of table(rows, '')) note(line);
  for (;;) {
    const answer = await ask(`Which worker should ${action}? [a number, or all]`);
    if (answer === '') throw declined();
    if (/^a(ll)?$/i.test(answer)) return workers;
    const worker = workers[Number(answer) - 1];
    if (worker) return [worker];
  }
}

function rowOf({ id, state, foreign, queues, jobs, concurrency, startedAt, seenAt }: WorkerStatus) {
  return {
    worker: id,
    state: foreign ? 'resque' : state,
    queues: queues.join(','),
    busy: `${jobs.length}/${concurrency}`,
    started: relative(startedAt),
    seen: relative(seenAt),
  };
}

function noSuchWorker(id: string): BackshiftError {
  const message = `No live worker has the id ${id}. See \`backshift workers\`.`;
  return new BackshiftError('WORKER_NOT_FOUND', message);
}
