import type { Runtime } from '../../app/runtime.js';
import { BackshiftError, messageOf } from '../../base/errors.js';
import type { EnqueueOptions } from '../../jobs/enqueue-options.js';
import type { JobType } from '../../jobs/job-type.js';
import type { Ticket } from '../../jobs/ticket.js';
import { ProgressBar } from '../terminal/progress.js';
import { counted } from '../terminal/table.js';
import { badLine, entriesOf, formatOf } from './entries.js';
import { checkArguments, parseArguments } from './job-arguments.js';
import { FileSource } from './source.js';
import type { Entry, Format } from './splitter.js';

export interface JobFile {
  path: string;
  format?: Format;
  type: JobType;
  options: EnqueueOptions;
}

const LARGEST_BATCH = 1000;

/** Checks the whole file, and only then enqueues it. It holds one batch at a time. */
export async function* enqueueFile(runtime: Runtime, file: JobFile): AsyncIterable<Ticket[]> {
  const source = await FileSource.open(file.path);
  const bar = new ProgressBar('Enqueuing');
  try {
    const format = file.format ?? (await formatOf(source, runtime.limits.payload));
    const total = await check(runtime, file.type, source, format);
    let done = 0;
    for await (const entries of entriesOf(source, format, runtime.limits.payload)) {
      while (entries.length > 0) {
        const tickets = await send(runtime, file, entries.splice(0, LARGEST_BATCH), done);
        done += tickets.length;
        if (process.stdout.isTTY) bar.clear();
        yield tickets;
        bar.draw(Math.min(done / total, 1), done);
      }
    }
  } finally {
    bar.clear();
    await source.close();
  }
}

async function check(runtime: Runtime, type: JobType, source: FileSource, format: Format) {
  const bar = new ProgressBar('Checking');
  let count = 0;
  try {
    for await (const entries of entriesOf(source, format, runtime.limits.payload)) {
      for (const { text, line } of entries) {
        try {
          await checkArguments(runtime, type, parseArguments(runtime, text));
        } catch (error) {
          throw badLine(source, line, messageOf(error));
        }
      }
      count += entries.length;
      bar.draw(source.share, count);
    }
    return count;
  } catch (cause) {
    throw new BackshiftError('INVALID_INPUT', `Nothing was enqueued. ${messageOf(cause)}`, {
      cause,
    });
  } finally {
    bar.clear();
  }
}

async function send(runtime: Runtime, file: JobFile, batch: Entry[], done: number) {
  try {
    const inputs = batch.map(({ text }) => parseArguments(runtime, text));
    return await runtime.producer.enqueue(file.type, inputs, file.options);
  } catch (cause) {
    const doubtful = `${counted(batch.length, 'more job')} from line ${batch[0]?.line} on`;
    const outcome = `${counted(done, 'job')} enqueued; ${doubtful} in doubt; none after those.`;
    throw new BackshiftError('PARTLY_ENQUEUED', `${messageOf(cause)} ${outcome}`, { cause });
  }
}
