import { EVENT_JOB } from '../../app/events.js';
import { formatDuration } from '../../base/duration.js';
import type { JobType } from '../../jobs/job-type.js';
import type { Session } from '../session.js';
import { table } from '../terminal/table.js';

export async function jobs(session: Session, module: string | undefined): Promise<void> {
  session.requireModule(module);
  const { registry } = (await session.open('ignore')).runtime;
  const defined = registry
    .all()
    .filter(({ name }) => name !== EVENT_JOB)
    .map(summarize);
  const rows = defined.map(({ name, queue, priority, timeout, keep, options, runsHere }) => ({
    ...{ name, queue, priority, timeout: timeout && formatDuration(timeout) },
    ...{ keep: formatDuration(keep), runs: runsHere ? 'here' : 'elsewhere' },
    options: options.join(', ') || undefined,
  }));
  await session.show(defined, table(rows, 'The module defines no jobs.'));
}

function summarize(type: JobType) {
  const { name, queue, priority, timeout, keep, retry, unique, exclusive, isolate } = type;
  const used = {
    ...{ args: type.schema, retry, unique, exclusive, rateLimit: type.rate },
    ...{ cache: unique?.rule.cache, isolate, positional: type.positional },
  };
  const options = Object.entries(used).flatMap(([option, value]) => (value ? [option] : []));
  return { name, queue, priority, timeout, keep, runsHere: type.handler !== undefined, options };
}
