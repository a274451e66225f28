import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import type { NewJob, ResqueDialect } from '../contract/index.js';
import { type Contents, readForeign } from './dialect/foreign-payload.js';

/** PHP needs an element. The space tells it from an argument that is null. */
const NONE_FOR_PHP = '[ null]';

const PLAIN_ID = /^[\w.:-]*$/;

/**
 * An id as it stands between the quotes of a payload. It has no quote or line break, so Lua finds its
 * end without parsing, and does not start with the `~` that marks a job without an id.
 */
export function refOf(id: string): string {
  if (PLAIN_ID.test(id)) return id;
  const escaped = JSON.stringify(id).slice(1, -1);
  return escaped.replace(/\\.|^~/g, (found) =>
    found === '~' ? '\\u007e' : found === '\\"' ? '\\u0022' : found,
  );
}

export function idOf(ref: string): string {
  return ref.includes('\\') ? (JSON.parse(`"${ref}"`) as string) : ref;
}

/** Resque's payload, in an order that lets both Lua and `readOwn` cut it without parsing. */
export function payloadsOf(jobs: NewJob[], dialect: ResqueDialect | undefined): string[] {
  let [name, middle] = ['', ''];
  return jobs.map((job) => {
    if (!middle || job.name !== name) {
      name = job.name;
      middle = `","class":${JSON.stringify(name)},"args":`;
    }
    const args = dialect === 'php' && job.args === '[]' ? NONE_FOR_PHP : job.args;
    return `{"id":"${refOf(job.id)}${middle}${args}}`;
  });
}

/** `ref` is given for a payload that this store wrote. */
export function readPayload(bytes: Buffer, ref: string | undefined): Contents {
  const own = ref === undefined ? undefined : readOwn(bytes.toString(), ref);
  if (own) return own;
  const id = ref === undefined ? createHash('sha1').update(bytes).digest('hex') : idOf(ref);
  const text = bytes.toString();
  if (isUtf8(bytes)) return readForeign(text, id);
  return { id, name: '', args: text, unreadable: 'it is not UTF-8 text', opaque: 'bytes' };
}

export function readOwn(text: string, ref: string): Contents | undefined {
  const nameAt = ref.length + '{"id":"","class":"'.length;
  const nameEnd = text.indexOf('","args":', nameAt);
  if (nameEnd === -1 || !text.startsWith('"class":"', nameAt - 9) || !text.endsWith('}')) return;
  const name = text.slice(nameAt, nameEnd);
  const args = text.slice(nameEnd + 9, -1);
  return { id: idOf(ref), name: idOf(name), args: args === NONE_FOR_PHP ? '[]' : args };
}
