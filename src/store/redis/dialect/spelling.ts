import type { ResqueDialect, ResqueJob } from '../../contract/index.js';
import { partsOf } from './json-text.js';

/** Resque finds a job by its exact text, so each dialect's way of writing JSON is followed. */

const unicode = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** `json` as `JSON.stringify` writes it, spelt as the dialect would. */
export function spell(json: string, dialect: ResqueDialect, escapeHtml = false): string {
  // An escape is matched whole, so that the quotes which remain are those around strings.
  let isInString = false;
  const tokens = /\\.|"|[/<>&\u0080-\uffff]|\d+(?:\.\d+)?(?:e[+-]\d+)?/g;
  return json.replace(tokens, (token) => {
    if (token === '"') isInString = !isInString;
    if (!isInString) return /[.e]/.test(token) ? spellFloat(Number(token), dialect) : token;
    if (dialect === 'php')
      return token === '/' ? '\\/' : token >= '\u0080' ? unicode(token) : token;
    return escapeHtml && /^[<>&\u2028\u2029]/.test(token) ? unicode(token) : token;
  });
}

function spellFloat(value: number, dialect: ResqueDialect): string {
  const plainBelow = dialect === 'ruby' ? 1e15 : 1e17;
  if (dialect === 'node' || value === 0 || (value >= 1e-4 && value < plainBelow))
    return String(value);
  const [, digits = '', sign, power = ''] = /^(.*)e([+-])(\d+)$/.exec(value.toExponential()) ?? [];
  const exponent = dialect === 'ruby' ? power.padStart(2, '0') : power;
  return `${digits.includes('.') ? digits : `${digits}.0`}e${sign}${exponent}`;
}

/** The parts of a job, each as JSON in the dialect's spelling. */
export interface Spelt {
  className: string;
  args: string;
  queue: string;
}

export function spellJob(job: ResqueJob, dialect: ResqueDialect): Spelt {
  const json = (text: string): string => spell(text, dialect, job.escapeHtml);
  return {
    className: json(JSON.stringify(job.className)),
    args: json(job.args),
    queue: json(JSON.stringify(job.queue)),
  };
}

/** An entry of a `delayed:` list. */
export function delayedItem({ className, args, queue }: Spelt, dialect: ResqueDialect): string {
  if (dialect === 'node') return `{"class":${className},"queue":${queue},"args":${args}}`;
  const list = dialect === 'php' && /^\[(null)?\]$/.test(args) ? '[[]]' : args;
  return `{"class":${className},"args":${list},"queue":${queue}}`;
}

/** A payload, short of its closing brace and of what PHP adds before that. */
export function payloadStart(job: Spelt, dialect: ResqueDialect): string {
  if (dialect === 'node') return delayedItem(job, dialect).slice(0, -1);
  const args = dialect === 'php' && job.args === '[]' ? '[null]' : job.args;
  return `{"class":${job.className},"args":${args}`;
}

/** The same text for equal values, however they are spelt or their keys ordered. */
export function canonical(json: string): string {
  if (json.startsWith('"')) return JSON.stringify(JSON.parse(json));
  if (json.startsWith('[')) return `[${partsOf(json).map((part) => canonical(part.text))}]`;
  if (!json.startsWith('{')) return /^-?\d+[.eE]/.test(json) ? String(Number(json)) : json;
  const members = partsOf(json).map(
    (part) => `${JSON.stringify(part.key)}:${canonical(part.text)}`,
  );
  return `{${members.sort()}}`;
}
