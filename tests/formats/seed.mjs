// Leaves jobs in every state in a store, then dies holding one. See record.ts.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { createApp } from 'backshift';
import { defineJobs, OPTIONS } from './jobs.mjs';

os.hostname = () => 'sample';
syncBuiltinESMExports();

const app = createApp({ ...OPTIONS, ...JSON.parse(process.env.PLACE) });
const jobs = defineJobs(app, ({ fails, dies, text }) => {
  if (dies) return new Promise(() => setTimeout(() => process.kill(process.pid, 'SIGKILL'), 200));
  if (fails) throw Object.assign(new Error('Out of paper'), { stack: 'Error: Out of paper' });
  return new Map([[text, 1n]]);
});

await jobs.plain.enqueue({ text: 'é\0😀' }, { id: 'completed' });
await jobs.plain.enqueue({ fails: true }, { id: 'failed' });
await jobs.retried.enqueue({ fails: true }, { id: 'retrying' });
await jobs.cached.enqueue({ text: 'cached' }, { id: 'cached' });
await jobs.metered.enqueue({ text: 'metered' }, { id: 'metered' });
await jobs.metered.enqueue({ text: 'parked' }, { id: 'parked' });
await (await jobs.plain.enqueue({}, { id: 'cancelled' })).cancel();
await app.worker({ untilEmpty: true }).run();

await app.cache.set('greeting', new Date(0), { fresh: Infinity });
await jobs.plain.enqueue({ text: 'later' }, { id: 'delayed', at: '2999-01-01T00:00:00Z' });
await jobs.unique.enqueue({ text: 'waiting' }, { id: 'waiting', queue: 'paused', priority: 5 });
await app.queue('paused').pause();
await jobs.locked.enqueue({ dies: true }, { id: 'running' });
await jobs.locked.enqueue({ text: 'next' }, { id: 'in-line' });
await jobs.plain.enqueue({ text: 'child' }, { id: 'child', after: ['completed', 'waiting'] });
await app.worker({ lease: '1s' }).run();
