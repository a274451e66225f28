import type { WorkerStatus } from '../../app/overview.js';
import { messageOf } from '../../base/errors.js';
import { type Finding, FORMAT_VERSION } from '../../store/contract/index.js';
import { toSettings } from '../../worker/options.js';
import { QueuePicker } from '../../worker/queue-picker.js';
import type { Opened, Session } from '../session.js';
import { counted, table } from '../terminal/table.js';

export async function doctor(session: Session): Promise<void> {
  const findings = await examine(session);
  const rows = findings.map(({ level, check, detail }) => ({ level, check, detail }));
  await session.show(findings, table(rows, ''));
  if (findings.some(({ level }) => level === 'fail')) process.exitCode = 1;
}

async function examine(session: Session): Promise<Finding[]> {
  try {
    const opened = await session.open();
    const queues = await checkQueues(opened);
    return [...(await checkStore(opened)), ...queues];
  } catch (error) {
    const code = String((error as { code?: unknown }).code);
    if (!/STORE|DRIVER/.test(code)) throw error;
    const check = code === 'STORE_FORMAT' ? 'format' : 'connection';
    return [{ check, level: 'fail', detail: messageOf(error) }];
  }
}

async function checkStore({ runtime: { link } }: Opened): Promise<Finding[]> {
  const found = await link.callInSteps((store) => store.diagnose());
  // A store that has answered at all has passed these, whether or not it says so.
  const passed: Finding[] = [
    { check: 'connection', level: 'ok', detail: `${link.store.label} answers.` },
    { check: 'format', level: 'ok', detail: `The data has format ${FORMAT_VERSION}.` },
  ];
  return [...passed.filter(({ check }) => !found.some((own) => own.check === check)), ...found];
}

async function checkQueues({ app }: Opened): Promise<Finding[]> {
  const [stats, workers] = await Promise.all([app.stats(), app.workers()]);
  const pickers = workers.filter(({ state }) => state === 'running').flatMap(pickerOf);
  const troubles = Object.entries(stats.queues).flatMap(([name, counts]) => {
    const pending = counts.waiting + counts.delayed + counts.blocked;
    if (pending === 0) return [];
    const found = `The queue ${name} has ${counted(pending, 'job')}`;
    if (counts.paused) return [`${found} and is paused. See \`backshift queues resume\`.`];
    if (pickers.some((picker) => picker.serves(name))) return [];
    return [`${found}, and no worker serves it. Start one, or add it to one's --queues.`];
  });
  if (troubles.length > 0) {
    return troubles.map((detail) => ({ check: 'queues', level: 'warn', detail }));
  }
  const detail = `Every queue with jobs is served (${counted(workers.length, 'live worker')}).`;
  return [{ check: 'queues', level: 'ok', detail }];
}

function pickerOf(worker: WorkerStatus): QueuePicker[] {
  // A worker of Resque may be listed with none.
  const queues = worker.queues.filter((queue) => queue !== '');
  return queues.length > 0 ? [new QueuePicker(toSettings({ queues }))] : [];
}
