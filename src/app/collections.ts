import { ConfigError } from '../base/errors.js';
import { checkKeys, toInteger, toText } from '../base/options.js';
import type { JobHost } from '../jobs/host.js';
import { type JobStatus, statusOf } from '../jobs/status.js';
import type { JobFilter, JobRecord } from '../store/contract/index.js';

export interface ListedJob extends JobStatus {
  /** `undefined` if they cannot be read. */
  args: unknown;
  /** The stored text, when it cannot be read. */
  raw?: string;
}

export interface JobList {
  jobs: ListedJob[];
  /** Pass it to `list` for the next page. Absent on the last. */
  cursor?: string;
}

/** Every field that is given must match. An empty filter matches nothing. */
export interface Filter {
  id?: string;
  name?: string;
  queue?: string;
  /** Compared by value, in any key order. */
  args?: unknown;
}

export interface ListOptions extends Pick<Filter, 'name' | 'queue'> {
  /** 100 unless given, and at most 1,000. */
  limit?: number;
  cursor?: string;
}

type Listable = 'waiting' | 'delayed' | 'failed';
type Action = (filter: JobFilter) => Promise<number>;

const LARGEST_PAGE = 1000;

/** The jobs in one state, of one queue or of all. */
abstract class Collection {
  protected readonly host: JobHost;
  readonly #state: Listable;
  readonly #scope: JobFilter;

  constructor(host: JobHost, state: Listable, scope: JobFilter = {}) {
    this.host = host;
    this.#state = state;
    this.#scope = scope;
  }

  async list(options: ListOptions = {}): Promise<JobList> {
    checkKeys(options, ['limit', 'cursor', 'name', 'queue'], 'the options of list');
    const limit = toInteger(options.limit ?? 100, 'limit', 1, LARGEST_PAGE);
    const filter = this.#narrow(options);
    const jobs: ListedJob[] = [];
    let cursor = optionalText(options.cursor, 'cursor');
    // A store may give short pages, to keep its own steps small.
    do {
      const page = await this.#page(filter, limit - jobs.length, cursor);
      jobs.push(...page.jobs.map((record) => this.#show(record)));
      cursor = page.cursor;
    } while (cursor !== undefined && jobs.length < limit);
    return { jobs, cursor };
  }

  /** Gives how many were removed. */
  remove(filter: Filter): Promise<number> {
    return this.select(filter, this.#remove);
  }

  /** Removes all, and gives how many. */
  clear(): Promise<number> {
    return this.#remove(this.#scope);
  }

  protected async select(filter: Filter, action: Action): Promise<number> {
    checkKeys(filter, ['id', 'name', 'queue', 'args'], 'the filter');
    if (Object.values(filter).every((value) => value === undefined)) return 0;
    const narrowed = this.#narrow(filter);
    if (filter.args === undefined) return action(narrowed);
    const ids = await this.#idsWithArgs(narrowed, filter.args);
    return ids.length === 0 ? 0 : action({ ...narrowed, ids });
  }

  readonly #remove: Action = (filter) =>
    this.host.link.callInSteps((store) => store.inspection.remove(this.#state, filter));

  #narrow({ id, name, queue }: Filter): JobFilter {
    if (queue !== undefined && this.#scope.queue !== undefined) {
      throw new ConfigError('This list is of one queue already. Leave `queue` out of the filter.');
    }
    return {
      ids: id === undefined ? undefined : [toText(id, 'id')],
      name: optionalText(name, 'name'),
      queue: optionalText(queue, 'queue'),
      ...this.#scope,
    };
  }

  /** Compared here, because a store sees arguments only as text, which may be encrypted. */
  async #idsWithArgs(filter: JobFilter, args: unknown): Promise<string[]> {
    const { codec } = this.host.payloads;
    const wanted = codec.canonical(args, 'args');
    const ids = new Set<string>();
    let cursor: string | undefined;
    do {
      const page = await this.#page(filter, LARGEST_PAGE, cursor);
      for (const job of page.jobs.map((record) => this.host.registry.describe(record))) {
        if (codec.canonical(job.args, 'args') === wanted) ids.add(job.id);
      }
      cursor = page.cursor;
    } while (cursor !== undefined);
    return [...ids];
  }

  #page(filter: JobFilter, limit: number, cursor: string | undefined) {
    const page = { limit, cursor };
    return this.host.link.call((store) => store.inspection.list(this.#state, filter, page));
  }

  #show(record: JobRecord): ListedJob {
    const { payloads, registry } = this.host;
    const status = statusOf(record, payloads);
    try {
      const positional = registry.get(record.name)?.positional ?? false;
      return { ...status, args: payloads.decodeArgs(record.args, positional) };
    } catch {
      return { ...status, args: undefined, raw: record.args };
    }
  }
}

/** The waiting jobs of one queue, in the order in which they will run. */
export class Queue extends Collection {
  readonly name: string;

  constructor(host: JobHost, name: string) {
    super(host, 'waiting', { queue: name });
    this.name = name;
  }

  async size(): Promise<number> {
    const { queues } = await this.host.link.call((store) => store.inspection.counts());
    return queues.find(({ name }) => name === this.name)?.waiting ?? 0;
  }

  /** No worker takes from it until `resume`. Jobs that are running go on. */
  pause(): Promise<void> {
    return this.host.link.call((store) => store.inspection.pause(this.name, true));
  }

  resume(): Promise<void> {
    return this.host.link.call((store) => store.inspection.pause(this.name, false));
  }
}

/** Jobs that failed for good, newest first. */
export class FailedJobs extends Collection {
  constructor(host: JobHost) {
    super(host, 'failed');
  }

  async count(): Promise<number> {
    return (await this.host.link.call((store) => store.inspection.counts())).failed;
  }

  /** Enqueues them again under the same ids, from attempt 1, and gives how many. */
  retry(filter: Filter): Promise<number> {
    return this.select(filter, this.#retry);
  }

  retryAll(): Promise<number> {
    return this.#retry({});
  }

  readonly #retry: Action = (filter) =>
    this.host.link.callInSteps((store) => store.inspection.retry(filter));
}

/** Jobs that wait for their time, retries among them, soonest first. */
export class DelayedJobs extends Collection {
  constructor(host: JobHost) {
    super(host, 'delayed');
  }

  async count(): Promise<number> {
    const { queues } = await this.host.link.call((store) => store.inspection.counts());
    return queues.reduce((sum, { delayed }) => sum + delayed, 0);
  }

  /** Makes them due, and gives how many. */
  runNow(filter: Filter): Promise<number> {
    return this.select(filter, (narrowed) =>
      this.host.link.callInSteps((store) => store.inspection.runNow(narrowed)),
    );
  }
}

function optionalText(value: unknown, what: string): string | undefined {
  return value === undefined ? undefined : toText(value, what);
}
