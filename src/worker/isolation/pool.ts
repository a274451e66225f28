import { ConfigError } from '../../base/errors.js';
import type { WorkerHost } from '../host.js';
import type { WorkerSettings } from '../options.js';
import { Child } from './child.js';
import { LOADING_IN_CHILD } from './messages.js';

/** A worker's child processes. They start on demand, so there are never more than it has slots. */
export class ChildPool {
  readonly #host: WorkerHost;
  readonly #settings: WorkerSettings;
  readonly #all = new Set<Child>();
  readonly #idle: Child[] = [];

  constructor(host: WorkerHost, settings: WorkerSettings) {
    this.#host = host;
    this.#settings = settings;
  }

  /** Jobs that end together share an exchange, which costs more than a brief job does. */
  get expectsAnEnd(): boolean {
    for (const child of this.#all) if (child.endsSoon) return true;
    return false;
  }

  /** Refuses at the start what would otherwise fail every isolated job. */
  requireModule(serves: (queue: string) => boolean): void {
    if (process.env[LOADING_IN_CHILD]) {
      throw new ConfigError(
        "The worker's `module` runs a worker as it loads, and so would each child process. " +
          'Export the app from a file that runs none.',
      );
    }
    const isolates = this.#host.registry
      .all()
      .some(({ isolate, handler, queue }) => isolate && handler && serves(queue));
    if (!isolates && !this.#settings.isolate) return;
    this.#module();
    this.#host.childProgram();
  }

  takeIdle(): Child | undefined {
    let child = this.#idle.pop();
    while (child && !child.alive) child = this.#idle.pop();
    return child;
  }

  async takeNew(): Promise<Child> {
    const child = new Child(this.#host, this.#module());
    this.#all.add(child);
    void child.exited.then(() => this.#all.delete(child));
    try {
      await child.ready;
      return child;
    } catch (error) {
      void child.retire();
      throw error;
    }
  }

  giveBack(child: Child): void {
    if (child.jobs >= this.#settings.jobsPerProcess) void child.retire();
    else if (child.alive) this.#idle.push(child);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#all].map((child) => child.retire()));
  }

  #module(): string {
    if (this.#settings.module) return this.#settings.module;
    throw new ConfigError(
      'Isolated jobs need the file that exports the app, for their processes to load. ' +
        'Give the worker a `module`, or start it with `backshift work`.',
    );
  }
}
