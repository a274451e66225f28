import { isDoomed } from '../jobs.mjs';

export function* lostJobs({ jobs, byId }) {
  for (const { ref, id, ack } of jobs) {
    if (!ack) continue;
    // A duplicate's caller was promised the job that it was given a ticket for.
    const job = byId.get(id);
    const end = job && (isDoomed(job) ? 'failed' : 'completed');
    const state = job?.stored?.state ?? 'not in the store';
    if (!job || job.doneAt === Infinity)
      yield `${ref} (${id}) never ran to its end, and is ${state}.`;
    else if (job.kind !== 'untracked' && state !== end)
      yield `${ref} (${id}) is ${state}, not ${end}.`;
  }
}

export function* miscounts({ jobs, all }) {
  const [counts] = all('counts');
  if (!counts) return yield 'The ledger has no audit of the store.';
  for (const state of ['waiting', 'delayed', 'blocked', 'running']) {
    if (counts[state] !== 0) yield `The store still counts ${counts[state]} as ${state}.`;
  }
  const done = jobs.filter(({ doneAt }) => doneAt < Infinity);
  const ledger = { processed: done.length, failed: done.filter(isDoomed).length };
  for (const [total, count] of Object.entries(ledger)) {
    if (counts[total] !== count)
      yield `The store has ${counts[total]} ${total}, the ledger ${count}.`;
  }
}
