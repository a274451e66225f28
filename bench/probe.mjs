// The process of one step: it gets a task, runs `probes/STEP.mjs`, and sends back the figures.
import { once } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import { Session } from 'node:inspector/promises';

process.once('disconnect', () => process.exit());
const [{ step, task, profile }] = await once(process, 'message');
let answer;
try {
  const { default: probe } = await import(`./probes/${step}.mjs`);
  const figures = await (profile ? profiled(() => probe(task), profile) : probe(task));
  answer = { figures: figures ?? {} };
} catch (error) {
  answer = { error: error.stack };
}
process.send(answer, () => process.exit());

async function profiled(work, name) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.start');
  const result = await work();
  const { profile: samples } = await session.post('Profiler.stop');
  const folder = new URL('profiles/', import.meta.url);
  await mkdir(folder, { recursive: true });
  await writeFile(new URL(`${name}.cpuprofile`, folder), JSON.stringify(samples));
  return result;
}
