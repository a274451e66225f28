import { inspect } from 'node:util';
import { ConfigError } from '../../base/errors.js';
import { loggerOf } from '../../base/logger.js';
import { toError } from '../../base/thrown.js';
import type { WorkerInfo } from '../../events/life-cycle.js';
import { describeError } from '../../jobs/errors.js';
import type { JobType } from '../../jobs/job-type.js';
import { validate } from '../../jobs/schema.js';
import { type Ending, failure } from '../ending.js';
import type { WorkerHost } from '../host.js';
import { concludeReturn, concludeThrow, perform } from '../perform.js';
import { infoOf, RunningJob, type Uplink } from '../running-job.js';
import type { ToChild, ToParent } from './messages.js';
import { packError, unpackError } from './packed-error.js';

type Task = Extract<ToChild, { kind: 'perform' }>;

export function tellParent(message: ToParent): void {
  process.send?.(message, undefined, undefined, () => {});
}

/** Hands every line to the worker's logger, so that a child's go where the worker's do. */
export const parentLogger = loggerOf((level, given, message) => {
  const fields = Object.entries(given).map(([key, value]) => [key, sendable(value)]);
  tellParent({ kind: 'log', level, fields: Object.fromEntries(fields), message });
});

/**
 * A child process's side of isolation. It also applies the retry rules, as only here is the error
 * the very one that was thrown.
 */
export class Servant implements Uplink {
  readonly #host: WorkerHost;
  readonly #unconfirmed: (() => void)[] = [];
  readonly #rested = setTimeout(() => this.#job ?? this.#show('waiting'), 50).unref();
  #activity = '';
  #worker: WorkerInfo | undefined;
  #job: RunningJob | undefined;
  #abortReason: Error | undefined;

  constructor(host: WorkerHost) {
    this.#host = host;
  }

  hear(message: ToChild): void {
    if (message.kind === 'perform') void this.#serve(message);
    else if (message.kind === 'serve') this.#worker = message.worker;
    else if (message.kind === 'updated') this.#unconfirmed.shift()?.();
    else if (message.kind === 'abort') {
      this.#abortReason = unpackError(message.reason);
      if (this.#job) RunningJob.abort(this.#job, this.#abortReason);
    }
  }

  update: Uplink['update'] = (update) => {
    tellParent({ kind: 'update', update });
    return new Promise((resolve) => this.#unconfirmed.push(resolve));
  };

  async #serve(task: Task): Promise<void> {
    this.#abortReason = undefined;
    this.#show(`running ${task.claim.name}`);
    const ending = await this.#attempt(task).catch((error) => failure(task.claim, toError(error)));
    this.#job = undefined;
    const { outcome, error, rest } = ending;
    const result = task.wantsResult ? this.#encode(ending.result) : undefined;
    tellParent({ kind: 'ended', outcome, result, error: error && packError(error), rest });
    this.#rested.refresh();
  }

  /** Setting the title is a system call, too dear to make twice for every brief job. */
  #show(activity: string): void {
    if (activity !== this.#activity) process.title = `backshift: child ${activity}`;
    this.#activity = activity;
  }

  async #attempt({ claim }: Task): Promise<Ending> {
    const worker = this.#worker as WorkerInfo;
    const host = this.#host;
    const type = this.#typeOf(claim.name);
    const input = host.payloads.decodeArgs(claim.args, type.positional);
    const args = type.schema ? await validate(type.schema, type.name, input) : input;
    const job = new RunningJob(host, type, claim, args, this);
    const attempt = { host, worker, type, claim, job, vetoed: false };
    this.#job = job;
    if (this.#abortReason) RunningJob.abort(job, this.#abortReason);
    if (host.emitter.has('afterFork')) {
      await host.emitter.emit('afterFork', { job: infoOf(job), worker });
    }
    try {
      return concludeReturn(attempt, await perform(attempt));
    } catch (thrown) {
      // After an abort the worker has the verdict, and a shared budget must not be spent twice.
      if (this.#abortReason) throw thrown;
      return concludeThrow(attempt, thrown);
    }
  }

  #typeOf(name: string): JobType {
    const type = this.#host.registry.get(name);
    if (type?.handler) return type;
    throw new ConfigError(`The worker's \`module\` does not define job ${name}. Define it there.`);
  }

  /** An untracked job may return what cannot be stored. */
  #encode(result: unknown): string | undefined {
    try {
      return this.#host.payloads.codec.encode(result, 'result');
    } catch {
      return undefined;
    }
  }
}

function sendable(value: unknown): unknown {
  if (value instanceof Error) return describeError(value);
  try {
    JSON.stringify(value);
    return value;
  } catch {
    return inspect(value, { depth: 2, breakLength: Infinity });
  }
}
