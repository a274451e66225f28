import { groupBy } from '../story.mjs';

const byKey = (jobs, kind) =>
  groupBy(
    jobs.filter((job) => job.kind === kind),
    (job) => job.key,
  );

export function* locksLeft({ all }) {
  for (const { what, holders } of all('held')) yield `${what} is still held, by [${holders}].`;
}

/** Pairs of runs that held one lock at one moment, the earlier first. */
export function* overlappingRuns(jobs) {
  for (const group of byKey(jobs, 'exclusive')) {
    let open = [];
    for (const run of group.flatMap(({ runs }) => runs).sort((a, b) => a.at - b.at)) {
      open = open.filter(({ endedAt }) => endedAt > run.at);
      for (const earlier of open) yield [earlier, run];
      open.push(run);
    }
  }
}

/** A worker that is cut off must abort its exclusive jobs in time. Only a frozen one cannot. */
export function* overlaps({ jobs, faults }) {
  const freezes = faults.filter(({ effects }) => effects.includes('freeze'));
  for (const [earlier, later] of overlappingRuns(jobs)) {
    const wasFrozen = (run) =>
      freezes.some(
        ({ victim, from, to }) => victim === run.by && from < later.at && to > run.askedAt,
      );
    if (wasFrozen(earlier) || wasFrozen(later)) continue;
    yield `Run ${later.run} of ${later.ref} began while ${earlier.run} of ${earlier.ref} had the lock.`;
  }
}

/** A job owns its unique key at least from its acknowledgement until a run of it is done. */
export function* twins({ jobs }) {
  for (const group of byKey(jobs, 'unique')) {
    let owner;
    for (const job of group.filter(({ ack }) => ack).sort((a, b) => a.ack.at - b.ack.at)) {
      if (job.ack.duplicate) {
        if (job.runs.length > 0) yield `${job.ref} was called a duplicate, and ran.`;
      } else if (job.ack.at < job.doneAt) {
        if (job.ack.at < owner?.doneAt)
          yield `${job.ref} was added while ${owner.ref} had its key.`;
        owner = job;
      }
    }
  }
}

/** A job that was acknowledged before another was offered is done before that one starts. */
export function* disorder({ jobs }) {
  for (const group of byKey(jobs, 'exclusive')) {
    for (const job of group.filter(({ runs }) => runs.length > 0)) {
      const passed = group.find(
        ({ ack, doneAt }) => ack?.at < job.offeredAt && doneAt > job.runs[0].at,
      );
      if (passed) yield `${job.ref} started before ${passed.ref} was done.`;
    }
  }
}
