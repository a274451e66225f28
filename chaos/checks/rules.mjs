import { ATTEMPTS } from '../jobs.mjs';

/** A store's clock counts whole milliseconds. */
const ROUNDING = 1;

export function* earlyStarts({ jobs, byId }) {
  for (const { ref, offeredAt, delay = 0, after = [], runs } of jobs) {
    for (const { at, sawParents } of runs) {
      const early = offeredAt + delay - at;
      if (early > ROUNDING) yield `${ref} started ${early.toFixed(1)} ms before its time.`;
      for (const [index, id] of after.entries()) {
        const parent = byId.get(id);
        if (!(parent?.doneAt <= at)) yield `${ref} started before its parent ${id} was done.`;
        else if (sawParents?.[index] !== parent.stored?.run) {
          yield `${ref} was given a result of ${id} other than the stored one.`;
        }
      }
    }
  }
}

/** Only a handler that throws spends an attempt, and exactly one. */
export function* wrongAttempts({ jobs }) {
  for (const { ref, failures, runs, stored, doneAt } of jobs) {
    const hasThrown = (attempt, by) =>
      runs.some((run) => run.attempt === attempt && run.how === 'threw' && run.endedAt <= by);
    const unearned = runs.find(({ attempt, at }) => attempt > 1 && !hasThrown(attempt - 1, at));
    const last = Math.min(failures + 1, ATTEMPTS);
    if (unearned)
      yield `${ref} had attempt ${unearned.attempt}, though the one before had not failed.`;
    else if (stored && doneAt < Infinity && stored.attempt !== last) {
      yield `${ref} ended on attempt ${stored.attempt}, not ${last}.`;
    }
  }
}
