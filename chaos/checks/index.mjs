import { lostJobs, miscounts } from './delivery.mjs';
import { disorder, locksLeft, overlaps, twins } from './keys.mjs';
import { staleOutcomes, unexplainedRepeats } from './repeats.mjs';
import { earlyStarts, wrongAttempts } from './rules.mjs';
import { troubles } from './troubles.mjs';

/** Each is a generator from the story to sentences, one for each violation. */
const CHECKS = {
  'no acknowledged job lost': lostJobs,
  'no stale outcome accepted': staleOutcomes,
  'no lock left': locksLeft,
  'no repeat that a fault does not explain': unexplainedRepeats,
  'no overlap that a fault does not explain': overlaps,
  'no two unique jobs of one key': twins,
  'no exclusive job out of order': disorder,
  'no job before its time or its parents': earlyStarts,
  'no attempt spent on a fault': wrongAttempts,
  'no job left over or counted twice': miscounts,
  'no crash, hang or unexpected error': troubles,
};

/** Gives `{ rule, violations }` for every rule. */
export function check(story) {
  return Object.entries(CHECKS).map(([rule, find]) => ({ rule, violations: [...find(story)] }));
}
