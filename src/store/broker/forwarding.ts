import type { StoreError } from '../../base/errors.js';
import { groupBy } from '../../base/group.js';
import type { Outcome } from '../contract/index.js';
import type { Broker } from './broker.js';
import { type Delivery, FRONT, type Message } from './carrier.js';
import type { Directory } from './directory.js';
import { type Envelope, messageFor } from './envelope.js';
import { note } from './post.js';

/** A job that a worker has, as a message that it has not acknowledged. */
export interface Held {
  token: string;
  job: Envelope;
  delivery: Delivery;
  run: { worker: string; pid: number; startedAt: number };
  alone?: boolean;
  /** Its outcome is safe, and only the `ack` is left. */
  forwarded?: boolean;
}

/** A job's next message. Without a `queue`, it goes to the failed list. */
export interface Move {
  held: Held;
  queue?: string;
  message: Message;
}

/** Nothing for a job that is over. */
export function moveOf(held: Held, outcome: Outcome): Move | undefined {
  if (outcome.kind === 'complete' || outcome.kind === 'cancel') return undefined;
  if (outcome.kind === 'fail') return { held, message: failure(held, outcome.error) };
  const { job } = held;
  const now = Date.now();
  if (outcome.kind !== 'retry') {
    return { held, queue: job.queue, message: messageFor(job, now, FRONT) };
  }
  const { args = job.args, meta = job.meta, queue = job.queue, error = job.error } = outcome;
  const attempt = job.attempt + (outcome.error ? 1 : 0);
  const next = { ...job, args, meta, queue, error, attempt, runAt: now + outcome.delay };
  return { held, queue, message: messageFor(next, now) };
}

/** If one queue fails, the jobs of the others are marked, so that a second try repeats none. */
export async function forward(moves: Move[], broker: Broker, directory: Directory): Promise<void> {
  const { carrier, names } = broker;
  const pushes = [...groupBy(moves, ({ queue }) => queue)].map(async ([queue, some]) => {
    const messages = some.map(({ message }) => message);
    try {
      await carrier.push(queue === undefined ? names.failed : names.jobs(queue), messages);
      if (queue !== undefined && some.some(({ held }) => held.job.queue !== queue)) {
        await directory.enter([queue]);
      }
    } catch (error) {
      const { name, message, code } = error as StoreError;
      if (queue === undefined || (code !== 'STORE_FORMAT' && code !== 'STORE_DENIED')) throw error;
      // Waiting would not help, and would hold up every other outcome of this worker.
      const failures = some.map(({ held }) => failure(held, { name, message, code }));
      await carrier.push(names.failed, failures);
      broker.logger.error({ err: error }, `Jobs failed, as the queue ${queue} refused them.`);
    }
    for (const { held } of some) held.forwarded = true;
  });
  await Promise.allSettled(pushes);
  await Promise.all(pushes);
}

function failure({ job, run }: Held, error: Envelope['error']): Message {
  return note({ ...job, ...run, error, finishedAt: Date.now() });
}
