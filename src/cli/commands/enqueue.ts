import { EVENT_JOB } from '../../app/events.js';
import type { Runtime } from '../../app/runtime.js';
import { toMillis } from '../../base/duration.js';
import { BackshiftError, messageOf } from '../../base/errors.js';
import { didYouMean } from '../../base/options.js';
import { type EnqueueOptions, toPlacement } from '../../jobs/enqueue-options.js';
import type { JobType } from '../../jobs/job-type.js';
import type { Ticket } from '../../jobs/ticket.js';
import { wrongUsage } from '../complaint.js';
import { parseArguments } from '../input/job-arguments.js';
import { enqueueFile } from '../input/job-file.js';
import type { Format } from '../input/splitter.js';
import type { Session } from '../session.js';
import { toJson } from '../terminal/json.js';
import { note, print } from '../terminal/output.js';
import { counted } from '../terminal/table.js';
import { findJob } from './status.js';

interface EnqueueFlags extends Pick<EnqueueOptions, 'queue' | 'priority' | 'delay' | 'at' | 'id'> {
  file?: string;
  format?: Format;
  wait?: boolean;
  timeout?: string;
}

export async function enqueue(
  session: Session,
  name: string,
  json: string | undefined,
  flags: EnqueueFlags,
): Promise<void> {
  const { file, format, wait, timeout, ...options } = flags;
  const path = json === '-' ? json : file;
  checkUsage(json, path, flags);
  const patience = timeout === undefined ? Infinity : toMillis(timeout, '--timeout');
  const { runtime } = await session.open('mention');
  const type = typeOf(runtime, name, session.flags.module);
  // Wrong options are refused before a long file is read.
  toPlacement(options, type, runtime);
  if (wait && type.keep === 0) {
    throw wrongUsage(`Job ${name} is not tracked, so there is no end to wait for. Drop --wait.`);
  }
  const batches =
    path === undefined
      ? [await runtime.producer.enqueue(type, [argumentsIn(runtime, json)], options)]
      : enqueueFile(runtime, { path, format, type, options });
  const awaited: Ticket[] = [];
  const counts = { added: 0, duplicate: 0 };
  for await (const tickets of batches) {
    for (const { duplicate } of tickets) counts[duplicate ? 'duplicate' : 'added']++;
    if (wait) awaited.push(...tickets);
    if (!session.flags.json) await print(tickets.map(({ id }) => id));
    else if (!wait) await print(tickets.map(({ id, duplicate }) => toJson({ id, duplicate })));
  }
  if (path !== undefined || counts.duplicate > 0) {
    const repeats = counts.duplicate > 0 ? `; ${counts.duplicate} there already` : '';
    note(`${counted(counts.added, 'job')} enqueued${repeats}.`);
  }
  await awaitAll(session, runtime, awaited, performance.now() + patience);
}

function checkUsage(json: string | undefined, path: string | undefined, flags: EnqueueFlags): void {
  if (json !== undefined && flags.file !== undefined) {
    throw wrongUsage('Give the arguments or --file, and not both.');
  }
  if (path !== undefined && flags.id !== undefined) {
    throw wrongUsage('One --id cannot name the jobs of a whole file. Leave it out.');
  }
  if (path === undefined && flags.format) throw wrongUsage('--format needs --file.');
  if (flags.timeout !== undefined && !flags.wait) throw wrongUsage('--timeout needs --wait.');
}

function typeOf({ registry }: Runtime, name: string, module: string | undefined): JobType {
  if (module === undefined || registry.get(name)) return registry.resolve(name);
  const names = registry.all().flatMap((type) => (type.name === EVENT_JOB ? [] : [type.name]));
  const hint = didYouMean(name, names) || ' Define it there, or leave out --module.';
  throw new BackshiftError('UNKNOWN_JOB', `The module ${module} defines no job ${name}.${hint}`);
}

function argumentsIn(runtime: Runtime, json: string | undefined): unknown {
  try {
    return json === undefined ? undefined : parseArguments(runtime, json);
  } catch (error) {
    throw wrongUsage(`The job's arguments: ${messageOf(error)}`);
  }
}

/** Prints each result in order, or under `--json` each final status. */
async function awaitAll(session: Session, runtime: Runtime, tickets: Ticket[], deadline: number) {
  for (const ticket of tickets) {
    const timeout = Math.max(0, deadline - performance.now());
    const failure = await ticket.result({ timeout }).then(() => undefined, unlessUnended);
    const job = await findJob(runtime, ticket.id);
    await session.show(job, failure ? [] : toJson(job.result));
    if (!failure) continue;
    note(`error: ${failure.message}`);
    process.exitCode = 1;
  }
}

function unlessUnended(error: BackshiftError): Error | undefined {
  if (error.code === 'JOB_FAILED' || error.code === 'JOB_CANCELLED') return error;
  // The job completed, and its result is shown as far as it can be read without the module.
  if (error.code === 'UNREADABLE_VALUE' || error.code === 'UNDECRYPTABLE_VALUE') return undefined;
  throw error;
}
