import type { Runtime } from '../app/runtime.js';
import { createCodec } from '../codec/codec.js';
import { isSealedArgs, isSealedResult, Payloads } from '../jobs/payloads.js';
import { type JobStatus, statusOf } from '../jobs/status.js';
import type { JobRecord } from '../store/contract/index.js';

export interface ShownJob extends JobStatus {
  args: unknown;
  parents?: string[];
}

/** A job for showing. It never throws, though this process may lack the app's keys and mappers. */
export function shownJob(record: JobRecord, { payloads, registry, limits }: Runtime): ShownJob {
  const positional = registry.get(record.name)?.positional ?? false;
  const read = (text: string | undefined, decode: (by: Payloads, text: string) => unknown) => {
    if (text === undefined) return undefined;
    try {
      return decode(payloads, text);
    } catch {
      if (isSealedArgs(text) || isSealedResult(text)) return '[encrypted]';
    }
    try {
      return decode(new Payloads(createCodec({ limits, keepUnmapped: true }), undefined), text);
    } catch {
      return text;
    }
  };
  return {
    ...statusOf({ ...record, progress: undefined, result: undefined }, payloads),
    args: read(record.args, (by, text) => by.decodeArgs(text, positional)),
    progress: read(record.progress, (by, text) => by.codec.decode(text, 'progress')),
    result: read(record.result, (by, text) => by.decodeResult(text)),
    parents: record.parents,
  };
}
