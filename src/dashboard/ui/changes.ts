import type { ListName } from '../shapes.js';
import type { Params } from './api.js';
import type { Change } from './context.js';
import { plural } from './format.js';

/** Some jobs of one list, and how to speak of them. */
export interface Target {
  list: ListName;
  filter: Params;
  /** Such as "this job" or "all failed jobs". */
  words: string;
  /** Chosen by a filter and not one by one, so even a harmless change asks first. */
  sweeping?: boolean;
}

const counted =
  (verb: string) =>
  (count: number): string =>
    count === 0 ? 'Nothing changed: the jobs had moved on.' : `${verb} ${plural(count, 'job')}.`;

export function retry({ filter, words, sweeping }: Target): Change {
  const detail = 'They go back to their queues and start again from the first attempt.';
  const confirm = sweeping ? { title: `Retry ${words}?`, detail, verb: 'Retry' } : undefined;
  return { action: 'retry', params: filter, done: counted('Retried'), confirm };
}

export function runNow({ list, filter, words, sweeping }: Target): Change {
  const detail = 'They stop waiting for their time and join their queues.';
  const confirm = sweeping ? { title: `Run ${words} now?`, detail, verb: 'Run now' } : undefined;
  return { action: 'run-now', params: { list, ...filter }, done: counted('Enqueued'), confirm };
}

export function remove({ list, filter, words }: Target): Change {
  const fate =
    list === 'failed' ? 'cannot be retried' : 'never runs, and counts as a cancelled parent';
  const detail = `A removed job ${fate}. This cannot be undone.`;
  const confirm = { title: `Remove ${words}?`, detail, verb: 'Remove', danger: true };
  return { action: 'remove', params: { list, ...filter }, done: counted('Removed'), confirm };
}

export function cancel(id: string): Change {
  const detail = 'Its worker is asked to stop it, and it is not retried.';
  return {
    action: 'cancel',
    params: { id },
    done: (count) => (count > 0 ? 'Asked the job to stop.' : 'The job can no longer be cancelled.'),
    confirm: { title: 'Cancel this job?', detail, verb: 'Cancel job', danger: true },
  };
}
