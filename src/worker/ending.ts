import { describeError } from '../jobs/errors.js';
import type { Claim, Outcome } from '../store/contract/index.js';

/** How a run ended: what the store is told, and what listeners hear once it agrees. */
export interface Ending {
  outcome: Outcome;
  result?: unknown;
  /** Present if the attempt failed, whether or not the job is retried. */
  error?: Error;
  /** The worker takes no new job for so long. */
  rest?: number;
}

export function failure({ token }: Claim, error: Error): Ending {
  return { outcome: { kind: 'fail', token, error: describeError(error) }, error };
}

export function cancellation({ token }: Claim, why?: Error): Ending {
  return { outcome: { kind: 'cancel', token, error: why && describeError(why) } };
}

export function handBack({ token }: Claim): Ending {
  return { outcome: { kind: 'release', token } };
}
