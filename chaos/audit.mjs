// Copies into the ledger what the store holds once all is over.
import { runtimeOf } from '../dist/app/runtime.js';
import { defineJobs, UNIQUE_KEYS } from './jobs.mjs';

const STRIDE = 500;

export async function audit(app, entries, record) {
  const { link } = runtimeOf(app);
  const { queues: _, ...counts } = await app.stats();
  record('counts', counts);

  const seen = entries.filter(({ type }) => type === 'ack' || type === 'start');
  const ids = [...new Set(seen.map(({ id }) => id))];
  for (let first = 0; first < ids.length; first += STRIDE) {
    const stride = ids.slice(first, first + STRIDE);
    for (const job of await link.call((store) => store.inspection.get(stride))) {
      if (!job) continue;
      const run = job.result === undefined ? job.error?.message : JSON.parse(job.result);
      record('stored', { id: job.id, state: job.state, attempt: job.attempt, run });
    }
  }

  for (const { key, holders } of await link.call((store) =>
    store.inspection.locks({ limit: 200 }),
  )) {
    record('held', { what: `Lock ${key}`, holders: holders.map(({ id }) => id) });
  }
  // A unique key shows only in turning a job away.
  const plans = Array.from({ length: UNIQUE_KEYS }, (_, index) => ({ key: index + 1 }));
  for (const [index, ticket] of (await defineJobs(app).unique.enqueueMany(plans)).entries()) {
    if (ticket.duplicate) record('held', { what: `Unique key ${index + 1}`, holders: [ticket.id] });
  }
}
