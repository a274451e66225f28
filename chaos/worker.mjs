// A worker's process. It records each run's start and end, and which outcomes the store accepted.
import { setTimeout as sleep } from 'node:timers/promises';
import { openApp } from './app.mjs';
import { defineJobs, LONG } from './jobs.mjs';
import { openLedger } from './ledger.mjs';
import { tap } from './tap.mjs';
import { LEASE } from './timing.mjs';

const CONCURRENCY = 40;

const { name, folder, place, breakRecovery } = JSON.parse(process.argv[2]);
process.once('disconnect', () => process.exit(1));
const record = openLedger(folder, name);
const { store, askedAt } = tap(place.store, { breakRecovery });
const app = openApp({ ...place, store }, record);
let runs = 0;

/** The result, or the error's message, is the name of the run, so every outcome shows its author. */
async function perform({ ref, takes, failures }, { id, attempt, parents, signal }) {
  const run = `${name}/${++runs}`;
  const sawParents = parents.length > 0 ? parents.map(({ result }) => result) : undefined;
  record('start', { run, ref, id, attempt, askedAt: askedAt(id), sawParents });
  if (takes >= LONG) process.send('busy');
  const end = (how) => record('end', { run, how });
  // In the listener, as a handler that heeds its signal stops there and then.
  const aborted = () => end('aborted');
  signal.addEventListener('abort', aborted);
  await sleep(takes, undefined, { signal });
  signal.throwIfAborted();
  signal.removeEventListener('abort', aborted);
  end(attempt <= failures ? 'threw' : 'returned');
  if (attempt <= failures) throw new Error(run);
  return run;
}

defineJobs(app, perform);
app.events.on('completed', ({ result }) => record('accepted', { run: result }));
app.events.on('attemptFailed', ({ error }) => record('accepted', { run: error.message }));
app.events.on('recovered', ({ job }) => record('recovered', { id: job.id }));
app.events.on('workerStart', () => process.send('ready'));

const worker = app.worker({ concurrency: CONCURRENCY, lease: LEASE });
process.once('message', () => worker.stop());
await worker.run();
await app.close();
process.channel.unref();
