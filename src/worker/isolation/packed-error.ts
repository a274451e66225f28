import { BackshiftError, TimeoutError, ValueError } from '../../base/errors.js';
import { describeError, JobCancelledError, PermanentError } from '../../jobs/errors.js';
import type { JobError } from '../../store/contract/index.js';

/** An error on its way between processes. */
export interface PackedError extends JobError {
  /** The names of its class and that class's ancestors, nearest first. */
  classes: string[];
  fields: Record<string, unknown>;
}

type Class = abstract new (...args: never[]) => unknown;

const KNOWN: Class[] = [
  ...[PermanentError, TimeoutError, JobCancelledError, ValueError, BackshiftError],
  ...[TypeError, RangeError, SyntaxError, ReferenceError, AggregateError, Error],
];

export function packError(error: Error): PackedError {
  const classes: string[] = [];
  for (let at = Object.getPrototypeOf(error); at; at = Object.getPrototypeOf(at)) {
    classes.push(at.constructor?.name);
  }
  const fields = Object.entries(error).filter(([, value]) =>
    ['string', 'number', 'boolean'].includes(typeof value),
  );
  return { ...describeError(error), classes, fields: Object.fromEntries(fields) };
}

/** Gives the error the nearest of its classes that this process can name. */
export function unpackError(packed: PackedError, candidates: Class[] = []): Error {
  const { classes, fields, ...described } = packed;
  const known = [...candidates, ...KNOWN];
  const nearest = classes.map((name) => known.find((one) => one.name === name)).find(Boolean);
  const error = Object.setPrototypeOf(new Error(), (nearest ?? Error).prototype) as Error;
  for (const [key, value] of Object.entries({ ...described, ...fields })) {
    const enumerable = key !== 'stack' && key !== 'message';
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  }
  return error;
}
