import { formatDuration, toMillis } from '../base/duration.js';
import { needsState, TimeoutError } from '../base/errors.js';
import { checkKeys } from '../base/options.js';
import { after } from '../base/timer.js';
import type { JobRecord } from '../store/contract/index.js';
import { JobCancelledError, JobFailedError, JobNotFoundError } from './errors.js';
import type { JobHost } from './host.js';
import { type JobStatus, statusOf } from './status.js';

import type { ResultOptions, Ticket } from './ticket.js';

export class StoredTicket<Result> implements Ticket<Result> {
  readonly id: string;
  readonly duplicate: boolean;
  readonly #host: JobHost;
  /** Given for an untracked job, which has no record, so it can only be looked for there. */
  readonly #queue: string | undefined;

  constructor(host: JobHost, id: string, duplicate = false, queue?: string) {
    this.id = id;
    this.duplicate = duplicate;
    this.#host = host;
    this.#queue = queue;
  }

  async status(): Promise<JobStatus<Result> | undefined> {
    this.#requireState("A job's status");
    const [record] = await this.#host.link.call((store) => store.inspection.get([this.id]));
    return record && statusOf(record, this.#host.payloads);
  }

  async result(options: ResultOptions = {}): Promise<Result> {
    checkKeys(options, ['timeout', 'signal'], 'the options of result');
    this.#requireState("A job's result");
    const record = await this.#end(options);
    if (!record) throw new JobNotFoundError(this.id);
    if (record.state === 'cancelled') throw new JobCancelledError(this.id, record.error?.message);
    if (record.state === 'failed') {
      const error = record.error ?? { name: 'Error', message: 'no reason was recorded' };
      throw new JobFailedError(this.id, record.name, error);
    }
    return this.#host.payloads.decodeResult(record.result) as Result;
  }

  async cancel(): Promise<boolean> {
    this.#requireState('Cancelling a job');
    const { link } = this.#host;
    if (this.#queue === undefined) return link.call((store) => store.inspection.cancel(this.id));
    const filter = { queue: this.#queue, ids: [this.id] };
    // In the order in which a job passes through them, so that it cannot slip by.
    for (const state of ['delayed', 'blocked', 'waiting'] as const) {
      if (await link.callInSteps((store) => store.inspection.remove(state, filter))) return true;
    }
    return false;
  }

  async forget(): Promise<boolean> {
    this.#requireState('Forgetting a job');
    return this.#host.link.call((store) => store.inspection.forget(this.id));
  }

  #end({ timeout, signal }: ResultOptions): Promise<JobRecord | undefined> {
    const limit = timeout === undefined ? undefined : toMillis(timeout, 'timeout');
    signal?.throwIfAborted();
    const undo: (() => void)[] = [];
    return new Promise<JobRecord | undefined>((resolve, reject) => {
      undo.push(this.#host.results.watch(this.id, { resolve, reject }));
      if (limit !== undefined) undo.push(after(limit, () => reject(this.#tooSlow(limit))));
      const abort = (): void => reject(signal?.reason);
      signal?.addEventListener('abort', abort);
      undo.push(() => signal?.removeEventListener('abort', abort));
    }).finally(() => {
      for (const step of undo) step();
    });
  }

  #tooSlow(limit: number): TimeoutError {
    return new TimeoutError(
      `Job ${this.id} did not end within ${formatDuration(limit)}, and goes on. ` +
        'Wait longer, or check that a worker serves its queue.',
    );
  }

  #requireState(feature: string): void {
    if (!this.#host.link.hasState) throw needsState(feature);
  }
}

/** For a job that a `beforeEnqueue` listener cancelled, and that no store has seen. */
export function vetoedTicket<Result>(job: { id: string; name: string; queue: string }) {
  const { id, name, queue } = job;
  const finishedAt = new Date();
  const ticket: Ticket<Result> = {
    id,
    duplicate: false,
    status: async () => ({ id, name, queue, state: 'cancelled', attempt: 1, finishedAt }),
    result: () => Promise.reject(new JobCancelledError(id, 'A beforeEnqueue listener refused it.')),
    cancel: async () => false,
    forget: async () => false,
  };
  return ticket;
}
