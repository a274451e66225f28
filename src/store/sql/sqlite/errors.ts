import { BackshiftError, messageOf, StoreError } from '../../../base/errors.js';
import { driverMissing, isUnbuilt } from './driver.js';

/** The two drivers name result codes differently, and both pass on SQLite's own words. */
export function isBusy(error: unknown): boolean {
  return !(error instanceof BackshiftError) && /is locked|locking protocol/.test(messageOf(error));
}

export function isClash(error: unknown): boolean {
  return messageOf(error).startsWith('UNIQUE constraint failed');
}

export function explain(error: unknown, label: string): Error {
  if (error instanceof BackshiftError) return error;
  if (isUnbuilt(error)) return driverMissing(error);
  const reason = messageOf(error);
  const failure = (code: StoreError['code'], advice: string): StoreError =>
    new StoreError(code, `${label}: ${reason.replace(/\.$/, '')}. ${advice}`.trim(), {
      cause: error,
    });
  if (/directory does not exist|unable to open|readonly|access permission/.test(reason)) {
    return failure(
      'STORE_DENIED',
      'Make sure that the folder exists, and that this user may write to both the folder and the file.',
    );
  }
  if (/not a database|malformed/.test(reason)) {
    return failure('STORE_FORMAT', 'Name another file, or restore this one from a backup.');
  }
  if (/is full|too big/.test(reason))
    return failure('STORE_FULL', 'Free some space, or store less.');
  if (/not open/.test(reason)) return failure('STORE_CLOSED', 'Close the app before the database.');
  return failure('STORE_FAILED', '');
}
