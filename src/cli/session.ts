import { existsSync } from 'node:fs';
import type { App } from '../app/app.js';
import type { Runtime } from '../app/runtime.js';
import { BackshiftError } from '../base/errors.js';
import type { ResqueDialect } from '../store/contract/index.js';
import { wrongUsage } from './complaint.js';
import { toJson } from './terminal/json.js';
import { note, print } from './terminal/output.js';

export interface GlobalFlags {
  store?: string;
  state?: string;
  namespace?: string;
  resque?: ResqueDialect;
  storeTimeout?: string;
  module?: string;
  json?: boolean;
  verbose?: boolean;
}

export interface Opened {
  app: App;
  runtime: Runtime;
}

/** What to do about a SQLite file that is not there, which connecting would make. */
type IfMissing = 'refuse' | 'mention' | 'ignore';

/** One run of a command: its global flags, its app and its output. */
export class Session {
  readonly flags: GlobalFlags;
  #app: App | undefined;

  constructor(flags: GlobalFlags) {
    this.flags = flags;
  }

  /** For a command that takes its module as an operand. */
  requireModule(operand: string | undefined): void {
    this.flags.module = operand ?? this.flags.module;
    if (this.flags.module !== undefined) return;
    throw wrongUsage('Name the module that exports the app, such as jobs.ts.');
  }

  /** The module's app, or else a bare one, pointed where the flags say. */
  async open(ifMissing: IfMissing = 'refuse'): Promise<Opened> {
    const { module, store, state, namespace, resque, storeTimeout } = this.flags;
    const place = { store, state, namespace, resque, storeTimeout };
    const { createApp } = await import('../app/app.js');
    const { runtimeOf } = await import('../app/runtime.js');
    if (module === undefined) this.#app = createApp(place);
    else {
      const { loadApp } = await import('../app/load-module.js');
      // A module that names no store then checks its jobs against the right one as it loads.
      if (store && state === undefined) process.env.BACKSHIFT_URL = store;
      // Likewise for a cache that it takes hold of.
      if (namespace) process.env.BACKSHIFT_NAMESPACE = namespace;
      this.#app = await loadApp(module);
      runtimeOf(this.#app).relocate(place);
    }
    const runtime = runtimeOf(this.#app);
    const { link } = runtime;
    for (const { label } of [link.store, link.context.state ?? []].flat()) look(label, ifMissing);
    return { app: this.#app, runtime };
  }

  /** Prints `data` under `--json`, and otherwise the lines. */
  show(data: unknown, lines: string | string[]): Promise<void> {
    return print(this.flags.json ? [toJson(data)] : [lines].flat());
  }

  async close(): Promise<void> {
    await this.#app?.close();
  }
}

function look(label: string, ifMissing: IfMissing): void {
  const file = /^sqlite:(?!:memory:$)(.+)$/s.exec(label)?.[1];
  if (file === undefined || ifMissing === 'ignore' || existsSync(file)) return;
  if (ifMissing === 'mention') {
    note(`Starting a new SQLite file, ${file}.`);
    return;
  }
  throw new BackshiftError(
    'NO_STORE',
    `There is no SQLite file ${file}, so no job was ever enqueued there. ` +
      'Name the store with --store, --module or BACKSHIFT_URL.',
  );
}
