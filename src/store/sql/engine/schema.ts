import { createHash } from 'node:crypto';
import { Sql } from './statement.js';
import { toStored } from './text.js';

/** `serial` is a key that the database counts up. `name` is text that an index can hold. */
export type ColumnType = 'serial' | 'int' | 'long' | 'digest' | 'name' | 'text';

/** The most that every database's index takes beside the other columns. */
export const NAME_BYTES = 2000;

export const GUARDS = 64;

interface Index {
  columns: string[];
  unique?: boolean;
  /** Rows whose first column is null need not be in it. */
  sparse?: boolean;
}

interface Layout {
  /** `?` allows null, and `=` gives a default. */
  columns: Record<string, ColumnType | `${ColumnType}?` | `${ColumnType}=${number}`>;
  key?: string[];
  indexes?: Record<string, Index>;
}

const expiry = { expiry: { columns: ['expires'], sparse: true } };

// No table's name has an underscore, and no index has a table's name, so that no namespace can spell
// a name of another.
const LAYOUTS = {
  // Made first, so that another table without it is known to be somebody else's.
  meta: { columns: { name: 'digest', amount: 'long' }, key: ['name'] },
  jobs: {
    columns: {
      seq: 'serial',
      // What is indexed comes first: PostgreSQL walks a row from its start for each such column.
      // 0 while the job has its id to itself, and then its `seq`.
      retired: 'long=0',
      // Jobs are claimed and listed by shelf, line, tier and place. The shelf is the state, but for a
      // batch that has just been claimed. The line is the queue and the tier is minus the priority,
      // until the job ends; then one line and tier hold all of a state.
      place: 'long',
      shelf: 'int',
      tier: 'int',
      id: 'name',
      line: 'name',
      // When `promote` is to move it on.
      due: 'long?',
      // Its place, while it has a `due`. MySQL indexes nulls too, and would move each job's entry with `place`.
      due_place: 'long?',
      expires: 'long?',
      // What a claim changes stands together, as PostgreSQL logs a row from its first change to its last.
      state: 'int',
      run: 'long?',
      pid: 'long?',
      started_at: 'long?',
      worker: 'text?',
      // Its place in enqueue order.
      arrival: 'long',
      name: 'text',
      queue: 'name',
      priority: 'int',
      keep: 'long',
      flags: 'int',
      attempt: 'int=1',
      crashes: 'int=0',
      crashes_alone: 'int=0',
      // How many of its parents have yet to end.
      pending: 'int=0',
      // It owns its unique key until then.
      key_until: 'long?',
      enqueued_at: 'long',
      run_at: 'long?',
      finished_at: 'long?',
      error_name: 'text?',
      rules: 'text?',
      error: 'text?',
      progress: 'text?',
      result: 'text?',
      meta: 'text?',
      args: 'text',
    },
    indexes: {
      id: { columns: ['id', 'retired'], unique: true },
      order: { columns: ['shelf', 'line', 'tier', 'place', 'seq'] },
      due: { columns: ['due', 'due_place', 'seq'], sparse: true },
      ...expiry,
    },
  },
  // Each queue's counts, as the sum of its shards.
  queues: {
    columns: {
      name: 'name',
      shard: 'long',
      n_waiting: 'long=0',
      n_delayed: 'long=0',
      n_blocked: 'long=0',
      n_running: 'long=0',
      // How many jobs became ready other than at the back of the default priority.
      jumps: 'long=0',
      n_failed: 'long=0',
      all_processed: 'long=0',
      all_failed: 'long=0',
    },
    key: ['shard', 'name'],
  },
  // The job that last took each unique key.
  uniques: {
    columns: { digest: 'digest', id: 'name?', stamp: 'long=0', check_at: 'long' },
    key: ['digest'],
    indexes: { check: { columns: ['check_at'] } },
  },
  // Who holds a lock, and who waits for a lock or a rate limit.
  slots: {
    columns: { job: 'long', gate: 'digest', role: 'int', place: 'long', due: 'long?' },
    key: ['job', 'gate'],
    indexes: {
      order: { columns: ['role', 'gate', 'place'] },
      due: { columns: ['due'], sparse: true },
    },
  },
  // Rate limits that have parked jobs.
  rates: {
    columns: { gate: 'digest', due: 'long', most: 'long', per: 'long' },
    key: ['gate'],
    indexes: { due: { columns: ['due'] } },
  },
  starts: {
    columns: { seq: 'serial', gate: 'digest', expires: 'long' },
    indexes: { order: { columns: ['gate', 'expires'] }, ...expiry },
  },
  // A job's parents. `record` is the parent as it ended.
  edges: {
    columns: { child: 'long', nth: 'int', parent: 'long?', record: 'text?' },
    key: ['child', 'nth'],
    indexes: { parent: { columns: ['parent'], sparse: true } },
  },
  // Rows that are only ever locked.
  guards: { columns: { seq: 'int' }, key: ['seq'] },
  workers: {
    columns: {
      id: 'name',
      lease: 'long',
      started_at: 'long',
      seen_at: 'long',
      state: 'text',
      profile: 'text',
      orders: 'text',
    },
    key: ['id'],
  },
  lanes: {
    columns: { worker: 'name', lane: 'int', pid: 'long', turn: 'long=0', reply: 'text?' },
    key: ['worker', 'lane'],
  },
  schedules: {
    columns: {
      digest: 'digest',
      name: 'text',
      spec: 'text',
      since: 'long',
      seen_at: 'long',
      last_tick: 'long',
      expires: 'long',
    },
    key: ['digest'],
    indexes: expiry,
  },
  // Values, pointers to cached results, and receipts of calls that may be sent again.
  entries: {
    columns: { digest: 'digest', expires: 'long', content: 'text?' },
    key: ['digest'],
    indexes: expiry,
  },
  notices: { columns: { seq: 'serial', expires: 'long', content: 'text' } },
} satisfies Record<string, Layout>;

/** In a statement, it stands for its name. */
export class Table extends Sql {
  readonly name: string;
  readonly layout: Layout;
  readonly indexes: Record<string, Index>;

  constructor(name: string, layout: Layout) {
    super([name], []);
    this.name = name;
    this.layout = layout;
    this.indexes = layout.indexes ?? {};
  }
}

export type Tables = Record<keyof typeof LAYOUTS, Table>;

/** A name that needs no quotes, and that no other namespace gives, even where case is ignored. */
export function prefixOf(namespace: string): string {
  const plain = /^[a-z][a-z\d]*(_[a-z\d]+)*$/.test(namespace) && !/^sqlite(_|$)/.test(namespace);
  if (plain && namespace.length <= 40) return namespace;
  const hint = namespace.toLowerCase().replace(/[^a-z\d]/g, '');
  const hash = createHash('sha256').update(toStored(namespace)).digest('hex');
  return `ns_${hint.slice(0, 15)}__${hash.slice(0, 20)}`;
}

export function tablesOf(namespace: string): Tables {
  const prefix = prefixOf(namespace);
  const tables = Object.entries(LAYOUTS).map(([name, layout]) => {
    return [name, new Table(`${prefix}_${name}`, layout)];
  });
  return Object.fromEntries(tables) as Tables;
}
