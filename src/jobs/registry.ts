import { ConfigError } from '../base/errors.js';
import type { JobInfo } from '../events/life-cycle.js';
import type { JobRecord } from '../store/contract/index.js';
import type { JobClass, JobDefinition } from './definition.js';
import { type JobType, type TypeContext, toJobType } from './job-type.js';
import type { Payloads } from './payloads.js';

/** The jobs that an app defines, by name. */
export class Registry {
  readonly #types = new Map<string, JobType>();
  readonly #context: TypeContext;
  readonly #payloads: Payloads;

  constructor(context: TypeContext, payloads: Payloads) {
    this.#context = context;
    this.#payloads = payloads;
    // So that a wrong default is not blamed on the first job to be defined.
    toJobType('defaults', {}, context);
  }

  define(name: string, definition: JobDefinition | JobClass): JobType {
    const type = toJobType(name, definition, this.#context);
    if (this.#types.has(name)) {
      throw new ConfigError(`Job ${name} is defined twice. Give one of them another name.`);
    }
    this.#types.set(name, type);
    return type;
  }

  get(name: string): JobType | undefined {
    return this.#types.get(name);
  }

  /** The job's definition, or else the app's defaults. */
  resolve(name: string): JobType {
    return this.#types.get(name) ?? toJobType(name, {}, this.#context);
  }

  all(): JobType[] {
    return [...this.#types.values()];
  }

  /** A stored job as events and lists show it. */
  describe(job: Pick<JobRecord, keyof JobInfo>): JobInfo {
    const { id, name, queue, attempt } = job;
    const args = this.#payloads.peekArgs(job.args, this.get(name)?.positional ?? false);
    return { id, name, queue, args, attempt };
  }
}
