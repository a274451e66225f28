// A worker process for the field tests. Jobs note what they do in a file that no store can touch.
import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp } from 'backshift';

const { PLACE, FOLDER } = process.env;
const app = createApp({ storeTimeout: '20s', ...JSON.parse(PLACE) });

function note(event, { id, attempt, args }) {
  const line = JSON.stringify({ event, id, attempt, args, pid: process.pid, at: Date.now() });
  appendFileSync(join(FOLDER, 'ledger'), `${line}\n`);
}

/** Takes `ms`, or waits for the test to make the file `until`. */
async function perform({ ms = 0, until } = {}, job) {
  note('start', job);
  job.signal.addEventListener('abort', () => note(job.signal.reason.code, job));
  await sleep(ms, undefined, { signal: job.signal });
  while (until && !existsSync(join(FOLDER, until))) {
    await sleep(10, undefined, { signal: job.signal });
  }
  note('end', job);
  return process.pid;
}

function spin({ ms }, job) {
  note('start', job);
  // Blocks the event loop as a busy loop does, without taking a core from the other tests.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  return process.pid;
}

app.job('task', { perform });
app.job('locked', { perform, exclusive: { key: 'one' }, retry: 3 });
app.job('spin', { perform: spin });
app.job('wedge', { perform: (_, job) => spin({ ms: process.env.WEDGE ?? 0 }, job), timeout: 200 });
app.job('poison', { perform: () => process.kill(process.pid, 'SIGKILL') });
if (process.env.RELEASE === 'new') app.job('novel', { perform });

app.events.on('workerStart', () => console.log('started'));
await app.worker({ signals: true, ...JSON.parse(process.argv[2]) }).run();
await app.close();
