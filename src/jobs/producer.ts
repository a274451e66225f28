import { ConfigError, ValueError } from '../base/errors.js';
import { invalid } from '../base/options.js';
import type { JobInfo } from '../events/life-cycle.js';
import type { Admission, NewJob } from '../store/contract/index.js';
import { type EnqueueOptions, type Placement, toPlacement } from './enqueue-options.js';
import { DuplicateJobError, JobNotFoundError } from './errors.js';
import type { JobHost } from './host.js';
import { newId } from './id.js';
import type { JobType } from './job-type.js';
import { Outbox } from './outbox.js';
import { validate } from './schema.js';
import { StoredTicket, vetoedTicket } from './stored-ticket.js';
import type { Ticket } from './ticket.js';

/** A job that is ready for the store, with the arguments as its handler will see them. */
export interface Draft {
  job: NewJob;
  args: unknown;
  vetoed?: boolean;
}

/**
 * Enqueues: check the arguments, make the keys, ask `beforeEnqueue`, write, then tell the listeners.
 * Nothing is written until every job of the call has passed the first three.
 */
export class Producer {
  readonly #host: JobHost;
  readonly #outbox: Outbox;
  #underWay = 0;
  #whenIdle: (() => void)[] = [];
  /** Lets the `inline:` store run what was just enqueued. */
  afterWrite: ((tickets: Ticket[]) => Promise<void>) | undefined;

  constructor(host: JobHost) {
    this.#host = host;
    this.#outbox = new Outbox(host.link);
  }

  async enqueue<Result>(
    type: JobType,
    inputs: readonly unknown[],
    options?: EnqueueOptions,
  ): Promise<Ticket<Result>[]> {
    const { emitter } = this.#host;
    this.#underWay++;
    try {
      const placement = toPlacement(options, type, this.#host);
      const drafting = this.draft(type, inputs, placement);
      // Waiting only when there is cause keeps calls in the order in which they were made.
      const drafts = drafting instanceof Promise ? await drafting : drafting;
      const jobs: NewJob[] = [];
      for (const draft of drafts) if (!draft.vetoed) jobs.push(draft.job);
      const admissions = await this.#outbox.send(jobs, placement.tx);
      let next = 0;
      const answers = drafts.map((draft) => (draft.vetoed ? undefined : admissions[next++]));
      const tickets = drafts.map((draft, index) => this.#ticket<Result>(draft, answers[index]));
      if (type.unique?.onDuplicate || emitter.has('afterEnqueue') || emitter.has('afterSchedule')) {
        await this.#announce(type, drafts, answers, tickets);
      }
      if (this.afterWrite) await this.afterWrite(tickets);
      for (const admission of admissions) refuse(admission, type);
      return tickets;
    } finally {
      if (--this.#underWay === 0) for (const wake of this.#whenIdle.splice(0)) wake();
    }
  }

  /** Everything up to the write. A promise only if the schema or a listener makes it one. */
  draft(type: JobType, inputs: readonly unknown[], place: Placement): Draft[] | Promise<Draft[]> {
    if (!Array.isArray(inputs))
      throw invalid('The first argument of enqueueMany', 'a list', inputs);
    if (place.id !== undefined && inputs.length > 1) {
      throw new ConfigError('One `id` cannot name several jobs. Enqueue them one at a time.');
    }
    const { schema } = type;
    if (!schema) return this.#buildAll(type, inputs, inputs, place);
    const outputs: unknown[] = [];
    for (const [index, input] of inputs.entries()) {
      try {
        outputs.push(validate(schema, type.name, input));
      } catch (error) {
        void Promise.allSettled(outputs);
        throw locate(error, index, inputs);
      }
    }
    return outputs.some((output) => output instanceof Promise)
      ? Promise.all(outputs).then((late) => this.#buildAll(type, inputs, late, place))
      : this.#buildAll(type, inputs, outputs, place);
  }

  /** Emits `afterEnqueue` or `afterSchedule`, for a job that the store has taken. */
  async added(draft: Draft): Promise<void> {
    const { emitter } = this.#host;
    const job = infoOf(draft);
    const runAt = this.#runAt(draft.job);
    await (runAt
      ? emitter.emit('afterSchedule', { job, runAt })
      : emitter.emit('afterEnqueue', { job }));
  }

  /** Resolves once no call is under way. */
  async idle(): Promise<void> {
    if (this.#underWay > 0) await new Promise<void>((resolve) => this.#whenIdle.push(resolve));
  }

  #buildAll(
    type: JobType,
    inputs: readonly unknown[],
    outputs: readonly unknown[],
    place: Placement,
  ): Draft[] | Promise<Draft[]> {
    const drafts: Draft[] = [];
    for (let index = 0; index < inputs.length; index++) {
      try {
        const args = outputs[index];
        drafts.push({ job: this.build(type, inputs[index], args, place), args });
      } catch (error) {
        throw locate(error, index, inputs);
      }
    }
    return this.#host.emitter.has('beforeEnqueue') ? this.#ask(drafts) : drafts;
  }

  /** One job, from arguments that have passed its schema. No listener hears of it. */
  build(type: JobType, input: unknown, args: unknown, place: Placement): NewJob {
    const job: NewJob = {
      id: place.id ?? newId(),
      name: type.name,
      queue: place.queue,
      args: this.#host.payloads.encodeArgs(input, type.positional),
      priority: place.priority,
      keep: type.keep,
    };
    if (place.id !== undefined) job.ownId = true;
    if (place.delay !== undefined) job.delay = place.delay;
    if (place.at !== undefined) job.at = place.at;
    if (place.parents) job.parents = place.parents;
    if (type.exclusive) job.lock = type.exclusive.ruleFor(args);
    if (type.rate) job.rate = type.rate(args);
    if (type.unique) {
      const cache = place.cache ?? type.unique.rule.cache;
      job.unique = { ...type.unique.rule, cache, key: type.unique.keyOf(args) };
      if (cache) job.keep = Math.max(job.keep, cache.fresh + cache.stale);
    }
    return job;
  }

  async #ask(drafts: Draft[]): Promise<Draft[]> {
    for (const draft of drafts) {
      const headers = {};
      const event = { job: infoOf(draft), runAt: this.#runAt(draft.job), headers };
      draft.vetoed = !(await this.#host.emitter.permits('beforeEnqueue', event));
      if (Object.keys(headers).length > 0) draft.job.meta = JSON.stringify({ headers });
    }
    return drafts;
  }

  #ticket<Result>({ job }: Draft, admission: Admission | undefined): Ticket<Result> {
    if (!admission) return vetoedTicket(job);
    const queue = job.keep === 0 ? job.queue : undefined;
    return admission.kind === 'added'
      ? new StoredTicket(this.#host, job.id, false, queue)
      : new StoredTicket(this.#host, admission.id, true, queue);
  }

  async #announce(
    type: JobType,
    drafts: Draft[],
    answers: (Admission | undefined)[],
    tickets: Ticket[],
  ): Promise<void> {
    const onDuplicate = type.unique?.onDuplicate;
    for (const [index, draft] of drafts.entries()) {
      const kind = answers[index]?.kind;
      if (kind === 'added') await this.added(draft);
      else if (onDuplicate && (kind === 'duplicate' || kind === 'replaced')) {
        const ticket = tickets[index] as Ticket;
        await this.#host.emitter.callEach([onDuplicate], [draft.args, ticket], {
          job: infoOf(draft),
        });
      }
    }
  }

  #runAt({ delay, at }: NewJob): Date | undefined {
    const now = this.#host.now();
    const due = at ?? now + (delay ?? 0);
    return due > now ? new Date(due) : undefined;
  }
}

function infoOf({ job, args }: Draft): JobInfo {
  return { id: job.id, name: job.name, queue: job.queue, args, attempt: 1 };
}

function refuse(admission: Admission, type: JobType): void {
  if (admission.kind === 'unknown-parent') throw new JobNotFoundError(admission.id, 'Parent job');
  if (admission.kind === 'duplicate' && type.unique?.throws) {
    throw new DuplicateJobError(admission.id, type.name);
  }
}

/** Says which of many jobs is the bad one. */
function locate(error: unknown, index: number, inputs: readonly unknown[]): unknown {
  if (error instanceof ValueError && inputs.length > 1) {
    error.message = `At index ${index}, so nothing was enqueued: ${error.message}`;
  }
  return error;
}
