import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { startDelayLine } from './delay-line.mjs';

const SIZES = ['jobs', 'backlog', 'failed', 'calls'];
const SMALLEST = 20;
const LONGEST_STEP = 10 * 60_000;

/** Runs a row's steps in turn on an empty store, each in a new process, and gives their figures. */
export async function measure(lab, workload, row, { scale, profile }) {
  const task = { contender: 'backshift', ...workload.settings, ...row, scale };
  for (const size of SIZES) {
    if (task[size]) task[size] = Math.max(SMALLEST, Math.round(task[size] * scale));
  }
  const place = await lab.emptyPlace(row.store);
  const figures = {};
  let line;
  try {
    if (task.networkDelay) line = await startDelayLine(place.url, task.networkDelay);
    for (const step of workload.steps) {
      const profiled = profile && task.contender === 'backshift';
      const name = `${workload.name} ${row.label} ${step}`.toLowerCase().replace(/\W+/g, '-');
      const where = { url: line?.url ?? place.url, namespace: place.namespace };
      Object.assign(figures, await runStep(step, { ...task, ...where }, profiled && name));
    }
  } finally {
    await line?.stop();
    await place.discard?.();
  }
  return figures;
}

async function runStep(step, task, profile) {
  const child = fork(fileURLToPath(new URL('probe.mjs', import.meta.url)), {
    execArgv: ['--expose-gc'],
    timeout: LONGEST_STEP,
    killSignal: 'SIGKILL',
  });
  let answer;
  child.once('message', (message) => {
    answer = message;
  });
  child.send({ step, task, profile });
  const [code, signal] = await once(child, 'close');
  if (answer?.figures) return answer.figures;
  const cause = answer?.error ?? `its process ended with ${signal ?? code}`;
  throw new Error(`${task.label}, step ${step}: ${cause}`);
}
