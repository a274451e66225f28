import { invalid } from '../../../base/options.js';
import type { JobFilter, JobPage, JobState, PageRequest } from '../../contract/index.js';
import {
  DELAYED,
  isOver,
  type JobRow,
  RUNNING,
  recordOf,
  STATE_NAMES,
  STOPPING,
} from '../engine/job-row.js';
import type { Runner } from '../engine/runner.js';
import { join, type Row, raw, type Sql, type Steps, sql, type Value } from '../engine/statement.js';
import type { Txn } from '../engine/txn.js';
import { runningJobs } from './lanes.js';

/** How many jobs one step looks at to find those that match a filter. */
const REACH = 10_000;

/** A way through one state's jobs, in the order of an index. */
interface Walk {
  index: string | undefined;
  /** Conditions that the index answers, and those that take a look at each row. */
  range: Sql[];
  tests: Sql[];
  columns: string[];
  newestFirst: boolean;
  /** The index finds the jobs, but is not in their order. */
  sorts?: boolean;
}

function* walkOf(txn: Txn, name: JobState, filter: JobFilter): Steps<Walk> {
  const { queue, ids } = filter;
  const state = STATE_NAMES.indexOf(name);
  const newestFirst = isOver({ state });
  const order = ['line', 'tier', 'place', 'seq'];
  const columns =
    state === DELAYED ? ['due', 'due_place', 'seq'] : newestFirst ? order.slice(2) : order;
  const inState = sql`state IN ${state === RUNNING ? [RUNNING, STOPPING] : [state]}`;
  const inQueue = queue === undefined ? [] : [sql`queue = ${queue}`];
  const tests: Sql[] = [];
  if (filter.name !== undefined) tests.push(sql`name = ${filter.name}`);
  if (filter.error !== undefined) tests.push(sql`error_name = ${filter.error}`);
  // Adding 0 keeps a planner from going by the index of expiries.
  if (newestFirst && name !== 'failed') tests.push(sql`expires + 0 > ${yield* txn.clock()}`);

  if (ids !== undefined || state === RUNNING) {
    // These are few, so they are fetched and then sorted.
    const few = ids ? sql`id IN ${ids}` : sql`seq IN ${yield* runningJobs(txn)}`;
    const range = [few, inState, ...inQueue, ...tests];
    return { index: ids && 'id', range, tests: [], columns, newestFirst, sorts: true };
  }
  const walk = { index: 'order', range: [sql`shelf = ${state}`], tests, columns, newestFirst };
  if (state === DELAYED) {
    return {
      ...walk,
      index: 'due',
      range: [sql`due IS NOT NULL`],
      tests: [inState, ...inQueue, ...tests],
    };
  }
  if (newestFirst) {
    walk.range.push(txn.is('line', ''), sql`tier = 0`);
    tests.push(...inQueue);
    return walk;
  }
  walk.range.push(inState);
  if (queue === undefined) return walk;
  return { ...walk, range: [...walk.range, txn.is('line', queue)], columns: order.slice(1) };
}

/** Up to `limit` jobs that come after `from`, and where to go on if there may be more. */
function* stride<R extends Row>(
  txn: Txn,
  { index, range, tests, columns, newestFirst, sorts }: Walk,
  select: string,
  limit: number,
  from: Value[] | undefined,
): Steps<{ rows: R[]; next?: Value[] }> {
  // Sorting by a sum keeps a planner from walking through all jobs to save itself the sort.
  const keys = columns.map((column) => (sorts && column !== 'line' ? `${column} + 0` : column));
  const order = raw(keys.map((key) => (newestFirst ? `${key} DESC` : key)).join(', '));
  const past = (values: Value[], sign: '<' | '>'): Sql => txn.dialect.beyond(columns, sign, values);
  const [ahead, behind] = newestFirst ? (['<', '>'] as const) : (['>', '<'] as const);
  const position = (row: Row): Value[] => columns.map((column) => row[column] as Value);
  const where = from ? [...range, past(from, ahead)] : [...range];
  const query = (what: string, conditions: Sql[]): Sql =>
    sql`SELECT ${raw(what)} FROM ${txn.from('jobs', index)}
      WHERE ${join(conditions, ' AND ')} ORDER BY ${order}`;

  // A filter that few jobs match must not make one step read them all.
  let edge: Row[] = [];
  let most = limit + 1;
  if (tests.length > 0) {
    edge = yield* txn.read(sql`${query(columns.join(), where)} LIMIT 2 OFFSET ${REACH - 1}`);
  }
  if (edge[1]) {
    // A count ends this scan, as PostgreSQL reads on past an upper bound of several columns. The last
    // scan then ends by its own limit, on the last job that this one found.
    const reach = sql`SELECT (${join(tests, ' AND ')}) AS hit FROM ${txn.from('jobs', index)}
      WHERE ${join(where, ' AND ')} ORDER BY ${order} LIMIT ${REACH}`;
    const [hits] = yield* txn.read(sql`SELECT COUNT(*) AS n FROM (${reach}) AS reach WHERE hit`);
    most = Math.min(most, hits?.n as number);
    where.push(past(position(edge[1]), behind));
  }
  const what = select === '*' ? select : [select, ...columns].join();
  const rows = yield* txn.read<R>(sql`${query(what, [...where, ...tests])} LIMIT ${most}`);
  // Cut short by the count, it goes on from its last job, in case others have come meanwhile.
  const reached = rows.length === most ? rows[Math.min(most, limit) - 1] : undefined;
  const last = reached ?? (edge[1] && edge[0]);
  return { rows: rows.slice(0, limit), next: last && position(last) };
}

export function* list(
  txn: Txn,
  state: JobState,
  filter: JobFilter,
  page: PageRequest,
): Steps<JobPage> {
  const walk = yield* walkOf(txn, state, filter);
  const from = positionOf(page.cursor, walk.columns);
  const { rows, next } = yield* stride<JobRow>(txn, walk, '*', page.limit, from);
  const jobs = rows.map(recordOf);
  if (!next) return { jobs };
  return { jobs, cursor: Buffer.from(JSON.stringify(next)).toString('base64url') };
}

function positionOf(cursor: string | undefined, columns: string[]): Value[] | undefined {
  if (cursor === undefined) return undefined;
  const fits = (value: unknown, index: number): boolean =>
    columns[index] === 'line' ? typeof value === 'string' : Number.isSafeInteger(value);
  try {
    const values = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as Value[];
    if (values.length === columns.length && values.every(fits)) return values;
  } catch {
    // Refused below, like any other text that is no cursor.
  }
  throw invalid('cursor', 'the cursor of an earlier page', cursor);
}

export interface Selection {
  /** In the order of `list`. */
  seqs: number[];
  /** Jobs that were enqueued later have a later `arrival`. */
  began: number;
}

/** The jobs that match now, found in bounded steps. */
export async function select(
  runner: Runner,
  state: JobState,
  filter: JobFilter,
): Promise<Selection> {
  const seqs: number[] = [];
  let began: number | undefined;
  let from: Value[] | undefined;
  do {
    const { rows, next } = await runner.read(function* (txn) {
      const walk = yield* walkOf(txn, state, filter);
      const found = yield* stride<JobRow>(txn, walk, 'arrival, place', REACH, from);
      began ??= txn.lastPlace;
      return found;
    });
    const first = from === undefined;
    for (const job of rows) {
      if (first || job.place <= (began as number)) seqs.push(job.seq);
    }
    if (first) began = rows.reduce((most, job) => Math.max(most, job.arrival), began as number);
    from = next;
  } while (from);
  return { seqs, began: began as number };
}
