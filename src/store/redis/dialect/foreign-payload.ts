import { depthOf, memberOf, type Part, partsOf } from './json-text.js';

/** What a payload says. */
export interface Contents {
  id: string;
  name: string;
  args: string;
  enqueuedAt?: number;
  unreadable?: string;
  /** It cannot stand inside other JSON, and must be shown as text or as bytes. */
  opaque?: 'text' | 'bytes';
}

const WRAPPERS = [
  'ActiveJob::QueueAdapters::ResqueAdapter::JobWrapper',
  'Resque::ActiveJob::JobWrapper',
];
const MARKERS = ['_aj_symbol_keys', '_aj_ruby2_keywords', '_aj_hash_with_indifferent_access'];

/** Ruby refuses JSON that nests deeper than 100, and a failure entry adds a level. */
export const DEEPEST = 99;

type Fields = Record<string, unknown>;

export function isMap(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Reads what another program pushed. `fallbackId` is for a payload that has no id. */
export function readForeign(text: string, fallbackId: string): Contents {
  const payload = parse(text);
  const refuse = (unreadable: string) => {
    const name = isMap(payload) && typeof payload.class === 'string' ? payload.class : '';
    return { id: fallbackId, name, args: text, unreadable, opaque: 'text' as const };
  };
  if (payload === undefined) return refuse('it is not JSON');
  if (!isMap(payload)) return refuse('it is not a JSON object');
  if (typeof payload.class !== 'string' || payload.class === '') return refuse('it has no class');
  if (!Array.isArray(payload.args ?? [])) return refuse('its args are not a list');

  const isDeep = depthOf(text) > DEEPEST;
  const job = {
    id: idIn(payload.id) ?? fallbackId,
    name: payload.class,
    args: payload.args ? (memberOf(text, 'args') as Part).text : '[]',
    enqueuedAt: toMillis(typeof payload.queue_time === 'number' ? payload.queue_time * 1000 : NaN),
    opaque: isDeep ? ('text' as const) : undefined,
  };
  if (!WRAPPERS.includes(job.name)) {
    return /^\[\s*null\s*\]$/.test(job.args) ? { ...job, args: '[]' } : job;
  }

  const wrapped = (payload.args as unknown[] | undefined)?.[0];
  if (!isMap(wrapped) || typeof wrapped.job_class !== 'string') {
    return refuse('it is an Active Job wrapper without a job_class');
  }
  if (!Array.isArray(wrapped.arguments)) return refuse('its Active Job arguments are not a list');
  if (isDeep) return refuse(`it nests deeper than ${DEEPEST} levels`);
  return {
    id: idIn(wrapped.job_id) ?? job.id,
    name: wrapped.job_class,
    args: withoutMarkers(argumentsOf(text).text),
    enqueuedAt: toMillis(Date.parse(String(idIn(wrapped.enqueued_at)))),
  };
}

/** The payload with other arguments, and every other byte as it was. */
export function withArgs(text: string, args: string): string {
  const isWrapped = WRAPPERS.includes((JSON.parse(text) as Fields).class as string);
  const old = isWrapped ? argumentsOf(text) : memberOf(text, 'args');
  if (!old) return `${text.slice(0, text.lastIndexOf('}'))},"args":${args}}`;
  return text.slice(0, old.start) + args + text.slice(old.start + old.text.length);
}

function argumentsOf(wrapper: string): Part {
  const args = memberOf(wrapper, 'args') as Part;
  const job = partsOf(args.text)[0] as Part;
  const { text, start } = memberOf(job.text, 'arguments') as Part;
  return { text, start: args.start + job.start + start };
}

function withoutMarkers(json: string): string {
  if (!json.includes('"_aj_') || !/^[[{]/.test(json)) return json;
  const parts = partsOf(json);
  if (json.startsWith('[')) return `[${parts.map((part) => withoutMarkers(part.text)).join(',')}]`;
  const members = parts
    .filter((part) => !MARKERS.includes(part.key as string))
    .map((part) => `${JSON.stringify(part.key)}:${withoutMarkers(part.text)}`);
  return `{${members.join(',')}}`;
}

function idIn(value: unknown): string | undefined {
  return (typeof value === 'string' && value !== '') || typeof value === 'number'
    ? String(value)
    : undefined;
}

/** Only a moment that a `Date` can hold. */
export function toMillis(moment: number): number | undefined {
  return moment >= 0 && moment < 8e15 ? Math.floor(moment) : undefined;
}
