/** `setTimeout` fires at once when given more than this. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Like `setTimeout`, for any length of time. Gives a function that cancels it. */
export function after(millis: number, action: () => void, { ref = true } = {}): () => void {
  let timer: NodeJS.Timeout;
  const arm = (left: number): void => {
    timer =
      left > LONGEST_TIMEOUT
        ? setTimeout(arm, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
        : setTimeout(action, left);
    if (!ref) timer.unref();
  };
  arm(Math.max(0, millis));
  return () => clearTimeout(timer);
}

/** Resolves after `millis`, or as soon as the signal aborts. */
export function sleep(millis: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      cancel();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = after(millis, wake);
    signal?.addEventListener('abort', wake);
  });
}

/** Settles as `work` does, or rejects with `late()` once `millis` have passed. */
export function within<T>(millis: number, work: Promise<T>, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    // After a blocked event loop timers fire before sockets are read, and the answer may be there.
    const cancel = after(millis, () => setImmediate(() => reject(late())));
    work.then(
      (value) => {
        cancel();
        resolve(value);
      },
      (error: unknown) => {
        cancel();
        reject(error);
      },
    );
  });
}

/** Waits for `work` to settle, but no longer than `millis`. True if it did. */
export function settlesWithin(millis: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(millis, () => resolve(false));
    const done = (): void => {
      cancel();
      resolve(true);
    };
    work.then(done, done);
  });
}
