import type { JobRecord, JobState } from '../../contract/index.js';
import type { Runner } from '../runner.js';
import { readFailure } from './failure-entry.js';
import { isMap, parse, toMillis } from './foreign-payload.js';
import { memberOf } from './json-text.js';

const STATES: (JobState | undefined)[] = [undefined, 'waiting', 'running', 'failed', 'completed'];

/** A status says nothing of the error, which is looked for among so many of the latest failures. */
const FAILURES_SEARCHED = 200;

/** Fills in what PHP's status keys say of jobs that its workers run, or that its producers made. */
export async function withPhpStatus(
  runner: Runner,
  ids: string[],
  records: (JobRecord | undefined)[],
): Promise<(JobRecord | undefined)[]> {
  const { prefix } = runner.settings;
  const open = ids.filter((_id, at) => (records[at]?.state ?? 'waiting') === 'waiting');
  if (open.length === 0) return records;
  const keys = open.flatMap((id) => [
    `${prefix}job:${id}:status`,
    `${prefix}job:${withoutPrefix(id)}:pid`,
  ]);
  const values = await runner.link.send((client) => client.callBuffer('mget', keys));
  const texts = (values as (Buffer | null)[]).map((value) => value?.toString() ?? '');
  const seen = new Map(open.map((id, at) => [id, statusOf(id, texts[2 * at], texts[2 * at + 1])]));

  const hasFailures = [...seen.values()].some((status) => status?.state === 'failed');
  const entries = hasFailures
    ? await runner.link.command('lrange', `${prefix}failed`, -FAILURES_SEARCHED, -1)
    : [];
  const failures = (entries as Buffer[]).map((entry) => readFailure(entry).record);

  return ids.map((id, at) => {
    const [own, status] = [records[at], seen.get(id)];
    if (!status) return own;
    const { state, startedAt, pid } = status;
    if (own) return state === 'running' ? { ...own, state, startedAt, pid } : own;
    if (state !== 'failed') return status;
    const failure = failures.findLast((entry) => [id, withoutPrefix(id)].includes(entry.id));
    return failure ? { ...failure, id } : status;
  });
}

function withoutPrefix(id: string): string {
  return /^.*_([\da-f]{32})$/.exec(id)?.[1] ?? id;
}

function statusOf(id: string, text = '', pid = ''): JobRecord | undefined {
  const status = parse(text);
  const state = isMap(status) && typeof status.status === 'number' && STATES[status.status];
  if (!state) return undefined;
  const moment = (seconds: unknown) => toMillis(typeof seconds === 'number' ? seconds * 1000 : NaN);
  const job = { id, name: '', queue: '', args: '[]', priority: 0, attempt: 1, state };
  const [enqueuedAt, updated] = [moment(status.started), moment(status.updated)];
  switch (state) {
    case 'running':
      return { ...job, enqueuedAt, startedAt: updated, pid: Number(pid) || undefined };
    case 'completed':
      return { ...job, enqueuedAt, finishedAt: updated, result: memberOf(text, 'result')?.text };
    case 'failed': {
      const error = { name: 'Error', message: 'The job failed. Its error is in the failed list.' };
      return { ...job, enqueuedAt, finishedAt: updated, error };
    }
    default:
      return { ...job, enqueuedAt };
  }
}
