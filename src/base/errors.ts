/** Every error of Backshift's own. `code` is stable; the message gives the cause and the remedy. */
export class BackshiftError extends Error {
  override name = 'BackshiftError';
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** An option, a definition or a URL is wrong. */
export class ConfigError extends BackshiftError {
  override name = 'ConfigError';

  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_CONFIG', message, options);
  }
}

/** This store cannot do what was asked. */
export class UnsupportedError extends BackshiftError {
  override name = 'UnsupportedError';

  constructor(message: string) {
    super('UNSUPPORTED', message);
  }
}

export type ValueErrorCode =
  | 'INVALID_ARGS'
  | 'UNSTORABLE_VALUE'
  | 'LIMIT_EXCEEDED'
  | 'UNREADABLE_VALUE'
  | 'UNDECRYPTABLE_VALUE';

/** A value fails its schema, cannot be stored, passes a limit, or cannot be read back. */
export class ValueError extends BackshiftError {
  override name = 'ValueError';
  declare readonly code: ValueErrorCode;
  /** Where the trouble is, such as `args.items[3].price`. */
  readonly path: string;

  constructor(code: ValueErrorCode, path: string, message: string, options?: ErrorOptions) {
    super(code, message, options);
    this.path = path;
  }
}

export type StoreErrorCode =
  /** It cannot be reached, or gave no answer in time. A write may or may not have happened. */
  | 'STORE_UNAVAILABLE'
  /** The password, the database or a permission is wrong. */
  | 'STORE_DENIED'
  /** It is out of memory or disk, or will not take a value of this size. */
  | 'STORE_FULL'
  /** Its data is of a newer format, or is not Backshift's. */
  | 'STORE_FORMAT'
  | 'DRIVER_MISSING'
  | 'STORE_CLOSED'
  | 'STORE_FAILED';

export class StoreError extends BackshiftError {
  override name = 'StoreError';
  declare readonly code: StoreErrorCode;
  /** From an enqueue: the job's id. Enqueue again with this `id` to be sure of having it once. */
  declare id?: string;

  constructor(code: StoreErrorCode, message: string, options?: ErrorOptions) {
    super(code, message, options);
  }
}

/** A wait, a load or a run took longer than it was allowed. */
export class TimeoutError extends BackshiftError {
  override name = 'TimeoutError';

  constructor(message: string) {
    super('TIMEOUT', message);
  }
}

/** Anything can be thrown, even a value that cannot be turned into text. */
export function messageOf(thrown: unknown): string {
  try {
    const message = (thrown as { message?: unknown } | null | undefined)?.message;
    return typeof message === 'string' ? message : String(thrown);
  } catch {
    return 'a value that cannot be shown';
  }
}

/** For what a broker cannot do alone. */
export function needsState(feature: string): UnsupportedError {
  return new UnsupportedError(
    `${feature} needs more than a broker can do. Give createApp a \`state\` store, such as state: 'redis://…'.`,
  );
}
