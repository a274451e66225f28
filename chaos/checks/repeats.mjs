import { groupBy } from '../story.mjs';
import { LEASE } from '../timing.mjs';

/** For each attempt of each job, its runs. Without faults there is one. */
export function attemptsOf(jobs) {
  return jobs.flatMap((job) =>
    groupBy(job.runs, (run) => run.attempt).map((runs) => ({ job, runs })),
  );
}

/** Of an attempt's runs, only the last to be claimed may have its outcome accepted. */
export function* staleOutcomes({ jobs }) {
  for (const { job, runs } of attemptsOf(jobs)) {
    const accepted = runs.find((run) => run.accepted);
    if (!accepted) continue;
    const rival = runs.find(
      (run) => run !== accepted && (run.accepted || run.askedAt > accepted.at),
    );
    if (rival) {
      const fate = rival.accepted ? 'accepted too' : 'claimed after it';
      yield `${job.ref}: run ${accepted.run} was accepted, though ${rival.run} was ${fate}.`;
    } else if (accepted.how !== 'returned' && accepted.how !== 'threw') {
      yield `${job.ref}: run ${accepted.run} was accepted, though it did not finish.`;
    }
  }
}

/** Every run of an attempt but the one that counted must have been cut off by a fault. */
export function* unexplainedRepeats({ jobs, faults }) {
  for (const { job, runs } of attemptsOf(jobs)) {
    if (runs.length === 1) continue;
    if (runs.some(({ id }) => id !== runs[0].id)) yield `${job.ref} was stored under two ids.`;
    const counted = runs.find((run) => run.accepted);
    const isExplained = (run) => faults.some((fault) => explains(fault, job, run, runs.at(-1).at));
    const odd = runs.filter((run) => run !== counted && !isExplained(run));
    // Where the ledger cannot tell which run counted, any one may have.
    if (odd.length > (counted ? 0 : 1)) {
      yield `${job.ref} ran ${runs.length} times, and no fault cut off run ${odd[0].run}.`;
    }
  }
}

/** A worker that was away may still claim a job in the lease that it takes others to notice. */
function explains({ effects, victim, from, to }, job, run, repeatedAt) {
  if (from > repeatedAt || to + LEASE < run.askedAt) return false;
  const ofItsWorker = victim === run.by && effects.some((effect) => effect !== 'outage');
  const ofItsLock = effects.includes('outage') && job.kind === 'exclusive' && run.how === 'aborted';
  return ofItsWorker || ofItsLock;
}
