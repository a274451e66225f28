import { type Duration, toMillis, toPositiveMillis } from '../base/duration.js';
import { BackshiftError, ConfigError } from '../base/errors.js';
import { childLogger, type Logger } from '../base/logger.js';
import type { JobInfo } from '../events/life-cycle.js';
import type { JobContext } from '../jobs/context.js';
import type { JobHost } from '../jobs/host.js';
import type { JobType } from '../jobs/job-type.js';
import { readNotes } from '../jobs/notes.js';
import { type JobStatus, statusOf } from '../jobs/status.js';
import type { Claim, Update } from '../store/contract/index.js';

/** Carries a running job's news to the store. Its promise never rejects. */
export interface Uplink {
  update(update: Update): Promise<void>;
}

/** The `job` that a handler gets. Each part is made only when it is asked for. */
export class RunningJob implements JobContext {
  readonly id: string;
  readonly name: string;
  readonly queue: string;
  readonly attempt: number;
  readonly args: unknown;
  readonly #host: JobHost;
  readonly #type: JobType;
  readonly #claim: Claim;
  readonly #uplink: Uplink;
  #controller: AbortController | undefined;
  #heeds = false;
  #parents: JobStatus[] | undefined;
  #snoozedFor: number | undefined;

  constructor(host: JobHost, type: JobType, claim: Claim, args: unknown, uplink: Uplink) {
    this.id = claim.id;
    this.name = claim.name;
    this.queue = claim.queue;
    this.attempt = claim.attempt;
    this.args = args;
    this.#host = host;
    this.#type = type;
    this.#claim = claim;
    this.#uplink = uplink;
  }

  // These are static so that handlers do not find them on `job`.
  static abort(job: RunningJob, reason: Error): void {
    job.#controller ??= new AbortController();
    job.#controller.abort(reason);
  }

  static throwIfAborted(job: RunningJob): void {
    job.#controller?.signal.throwIfAborted();
  }

  /** False if the handler cannot know of an abort, so that whatever it returns is its whole work. */
  static heedsSignal(job: RunningJob): boolean {
    return job.#heeds;
  }

  static snoozedFor(job: RunningJob): number | undefined {
    return job.#snoozedFor;
  }

  get signal(): AbortSignal {
    this.#heeds = true;
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  get log(): Logger {
    return childLogger(this.#host.logger, { jobId: this.id, job: this.name });
  }

  get parents(): readonly JobStatus[] {
    const { payloads } = this.#host;
    this.#parents ??= (this.#claim.parents ?? []).map((parent) => statusOf(parent, payloads));
    return this.#parents;
  }

  get headers(): Readonly<Record<string, string>> {
    return readNotes(this.#claim.meta).headers ?? {};
  }

  get lock(): JobContext['lock'] {
    return { refresh: (timeout) => this.#refreshLock(timeout) };
  }

  // Getters, so that `perform(args, { progress })` works without binding anything for other jobs.
  get progress(): JobContext['progress'] {
    return (value) => {
      const progress = this.#host.payloads.codec.encode(value, 'progress');
      if (!this.#claim.tracked) return Promise.resolve();
      return this.#uplink.update({ token: this.#claim.token, progress });
    };
  }

  get snooze(): JobContext['snooze'] {
    return (duration) => {
      // Recorded as well as thrown, so it holds even if the handler catches every error.
      this.#snoozedFor = toMillis(duration, 'The duration of a snooze');
      throw new BackshiftError('SNOOZED', 'The job snoozed. Let this error pass, to end the run.');
    };
  }

  async #refreshLock(timeout: Duration | undefined): Promise<void> {
    const { exclusive } = this.#type;
    if (!exclusive) throw new ConfigError(`Job ${this.name} holds no lock. Make it \`exclusive\`.`);
    const lockFor =
      timeout === undefined
        ? exclusive.ruleFor(this.args).timeout
        : toPositiveMillis(timeout, 'The timeout of a lock');
    if (lockFor !== undefined) await this.#uplink.update({ token: this.#claim.token, lockFor });
  }
}

export function infoOf({ id, name, queue, args, attempt }: JobInfo): JobInfo {
  return { id, name, queue, args, attempt };
}
