import type { Runtime } from '../../app/runtime.js';
import { ValueError } from '../../base/errors.js';
import type { JobType } from '../../jobs/job-type.js';
import { validate } from '../../jobs/schema.js';

/** Reads JSON as a worker would, so an integer that a number would round becomes a `bigint`. */
export function parseArguments({ payloads }: Runtime, text: string): unknown {
  try {
    return payloads.codec.decode(text, 'args');
  } catch (error) {
    const trouble = syntaxTrouble(text);
    throw trouble === undefined ? error : new ValueError('UNREADABLE_VALUE', 'args', trouble);
  }
}

/** Throws what `enqueue` would, without writing or telling any listener. */
export async function checkArguments({ payloads }: Runtime, type: JobType, input: unknown) {
  const args = type.schema ? await validate(type.schema, type.name, input) : input;
  payloads.encodeArgs(input, type.positional);
  type.unique?.keyOf(args);
  type.exclusive?.ruleFor(args);
  type.rate?.(args);
}

function syntaxTrouble(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    // The parser's other messages quote the text, which may be secret.
    const detail = /^(.*?)(?: in JSON)? at position (\d+)/.exec((error as Error).message);
    const where = detail ? ` (${detail[1]}, at character ${Number(detail[2]) + 1})` : '';
    return `This is not valid JSON${where}. Write a value such as {"year":2026}.`;
  }
}
