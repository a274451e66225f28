/** Errors that no caller receives. */
export class Faults {
  count = 0;
  readonly #listener: (error: unknown) => unknown;
  #last: unknown;

  constructor(listener: (error: unknown) => unknown) {
    this.#listener = listener;
  }

  /** Counts and tells. Every reader of a failed batch brings the same error, which counts once. */
  readonly report = (error: unknown): void => {
    if (error === this.#last) return;
    this.#last = error;
    this.count++;
    this.tell(error);
  };

  /** A listener that throws or rejects must not fail a request, or end the process. */
  tell(error: unknown): void {
    new Promise((resolve) => resolve(this.#listener(error))).catch(() => {});
  }
}
