// What every contender is given to carry, and how.

export const BATCH = 1000;

/** Gives a function from a job's number to its arguments: about 65 bytes of JSON, or `bytes`. */
export function argumentsOf({ bytes }) {
  const small = (n) => ({ n, to: `user${n}@example.com`, template: 'welcome-mail' });
  if (!bytes) return small;
  // Text that does not repeat, as a store may compress it.
  const body = Buffer.from(crypto.getRandomValues(new Uint8Array(bytes * 0.75))).toString('base64');
  return (n) => ({ ...small(n), body });
}

/** Calls `send` with the arguments of jobs 0 to `count` - 1, a batch at a time. */
export async function inBatches(count, send, argsOf = argumentsOf({})) {
  for (let first = 0; first < count; first += BATCH) {
    const length = Math.min(BATCH, count - first);
    await send(Array.from({ length }, (_, index) => argsOf(first + index)));
  }
}

/** Calls `call` with 0 to `count` - 1, from so many callers, who each wait for their answer. */
export async function fromCallers(callers, count, call) {
  let next = 0;
  const caller = async () => {
    while (next < count) await call(next++);
  };
  await Promise.all(Array.from({ length: callers }, caller));
}

/** Nobody's first tenth is timed: it pays for connecting and compiling. */
export const warmUpOf = (count) => Math.ceil(count / 10);

export const perSecond = (count, since) => count / ((performance.now() - since) / 1000);
