import { createHash } from 'node:crypto';
import type { JobRecord } from '../../contract/index.js';
import { readPayload } from '../payload.js';
import { isMap, parse, toMillis } from './foreign-payload.js';
import { memberOf } from './json-text.js';

export interface ForeignFailure {
  record: JobRecord;
  /** What to push to retry it, if anything can be. */
  payload?: string;
  /** Ruby keeps an entry that it has retried. */
  retried: boolean;
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** An entry that another program put in the failed list. Any field may be missing or odd. */
export function readFailure(bytes: Buffer): ForeignFailure {
  const text = bytes.toString();
  const parsed = parse(text);
  const entry = isMap(parsed) ? parsed : {};
  const payload = isMap(entry.payload) ? memberOf(text, 'payload')?.text : undefined;
  const { id, name, args, enqueuedAt } = payload
    ? readPayload(Buffer.from(payload), undefined)
    : {
        id: createHash('sha1').update(bytes).digest('hex'),
        name: '',
        args: text,
        enqueuedAt: undefined,
      };
  const error = { name: textOf(entry.exception) || 'Error', message: textOf(entry.error) };
  const frames = Array.isArray(entry.backtrace) ? entry.backtrace.map(textOf) : [];
  const record: JobRecord = {
    id,
    name,
    queue: textOf(entry.queue),
    args,
    priority: 0,
    state: 'failed',
    attempt: 1,
    error: frames.length > 0 ? { ...error, stack: frames.join('\n') } : error,
    worker: textOf(entry.worker) || undefined,
    enqueuedAt,
    finishedAt: toMillis(Date.parse(textOf(entry.failed_at))),
  };
  return { record, payload: record.queue ? payload : undefined, retried: 'retried_at' in entry };
}
