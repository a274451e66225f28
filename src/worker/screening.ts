import { formatDuration } from '../base/duration.js';
import { BackshiftError } from '../base/errors.js';
import type { JobType } from '../jobs/job-type.js';
import { readNotes } from '../jobs/notes.js';
import type { Claim } from '../store/contract/index.js';
import { type Ending, failure } from './ending.js';
import type { WorkerSettings } from './options.js';

/** The ending of a claim that must not run here, as far as that shows without its arguments. */
export function screen(
  claim: Claim,
  type: JobType | undefined,
  settings: WorkerSettings,
): Ending | undefined {
  if (claim.unreadable !== undefined) {
    const message = `The stored payload cannot be read: ${claim.unreadable}`;
    return refusal(claim, 'UnreadablePayloadError', 'UNREADABLE_PAYLOAD', message);
  }
  if (!type?.handler) return putBack(claim, settings.unknownJobs);
  if (claim.crashes && (claim.crashesAlone ?? 0) >= type.maxCrashes) {
    const message =
      `The worker died ${claim.crashes} times while it held this job, ${claim.crashesAlone ?? 0} ` +
      'of them with no other job running. Look for a crash, an exit or a lack of memory in the ' +
      'job, or give it `isolate: true`.';
    return refusal(claim, 'WorkerCrashError', 'MAX_CRASHES', message);
  }
  return undefined;
}

/** A producer that did not have the definition could not attach its lock or rate limit. */
export function gate(claim: Claim, type: JobType, args: unknown): Ending | undefined {
  const lock = claim.lock ? undefined : type.exclusive?.ruleFor(args);
  const rate = claim.metered ? undefined : type.rate?.(args);
  return lock || rate ? { outcome: { kind: 'gate', token: claim.token, lock, rate } } : undefined;
}

/** During a deploy, a worker of the new release will come for it. */
function putBack(claim: Claim, patience: number): Ending {
  const notes = readNotes(claim.meta);
  const waited = notes.unknownFor ?? 0;
  if (waited >= patience) {
    const message =
      `No handler for job ${claim.name} was found within ${formatDuration(patience)}. ` +
      `Define it in the workers of queue ${claim.queue}, then retry it.`;
    return refusal(claim, 'UnknownJobError', 'UNKNOWN_JOB', message);
  }
  const delay = Math.min(Math.max(1000, Math.round(waited / 4)), patience - waited);
  const meta = JSON.stringify({ ...notes, unknownFor: waited + delay });
  return { outcome: { kind: 'retry', token: claim.token, delay, meta } };
}

function refusal(claim: Claim, name: string, code: string, message: string): Ending {
  return failure(claim, Object.assign(new BackshiftError(code, message), { name }));
}
