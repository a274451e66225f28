import { ValueError } from '../base/errors.js';
import { invalid } from '../base/options.js';
import type { Limits } from '../codec/codec.js';

/** A job's name or id, a queue or a scope. Half a surrogate pair would not survive UTF-8. */
export function toName(value: unknown, what: string, limits: Limits): string {
  if (typeof value !== 'string' || value === '' || !value.isWellFormed()) {
    throw invalid(what, 'well-formed text that is not empty', value);
  }
  const tooLong = value.length > 2 * limits.name || [...value].length > limits.name;
  if (tooLong) {
    const message = `${what} is longer than ${limits.name} characters. Shorten it.`;
    throw new ValueError('LIMIT_EXCEEDED', what, message);
  }
  return value;
}

/** Workers choose queues by patterns, so a name must not look like an exclusion or a wildcard. */
export function toQueue(value: unknown, what: string, limits: Limits): string {
  const name = toName(value, what, limits);
  if (name.startsWith('!') || name.includes('*')) {
    throw invalid(what, 'a name without * or a leading !', name);
  }
  return name;
}
