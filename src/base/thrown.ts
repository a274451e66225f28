import { types } from 'node:util';
import { messageOf } from './errors.js';

/** What was thrown if it is an error, or else an error that has it as its cause. */
export function toError(thrown: unknown): Error {
  if (thrown instanceof Error || types.isNativeError(thrown)) return thrown;
  const error = new Error(messageOf(thrown), { cause: thrown });
  error.stack = `Error: ${error.message}`;
  const { name, code } = (thrown ?? {}) as { name?: unknown; code?: unknown };
  if (typeof name === 'string') error.name = name;
  return code === undefined ? error : Object.assign(error, { code });
}
