// One of several processes on a SQLite file: it adds its own jobs, and runs whichever it gets.
import { sqlite } from 'backshift/sqlite';

const [file, name] = process.argv.slice(2);
process.send('starting');
const store = await sqlite(file).connect({
  namespace: 'backshift',
  timeout: 50_000,
  logger: console,
});
await store.workers.join({
  id: name,
  host: 'host',
  pid: 1,
  queues: ['q'],
  concurrency: 20,
  lease: 60_000,
});
const plain = { name: 'job', queue: 'q', args: '[]', priority: 0, keep: 60_000 };
const ran = [];
let claims = [];
for (let turn = 1; turn <= 10 || claims.length > 0; turn++) {
  const jobs = Array.from({ length: 25 }, (_, n) => ({ ...plain, id: `${name}-${turn}-${n}` }));
  if (turn <= 10) await store.jobs.add(jobs);
  const outcomes = claims.map(({ token }) => ({ kind: 'complete', token }));
  const request = { worker: name, lane: 0, turn, updates: [], outcomes, queues: ['q'], max: 20 };
  ({ claims } = await store.jobs.exchange(request));
  ran.push(...claims.map(({ id }) => id));
}
await store.close();
process.send(ran, () => process.disconnect());
