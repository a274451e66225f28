import { setTimeout as sleep } from 'node:timers/promises';

/** Gives the first truthy answer of `check`. An error counts as "not yet". */
export async function until(check, what = String(check), timeout = 60_000) {
  const began = performance.now();
  for (let cause: unknown; ; ) {
    // Before the check, so that one which was slow is never the last.
    const waited = performance.now() - began;
    try {
      const answer = await check();
      if (answer) return answer;
    } catch (error) {
      cause = error;
    }
    if (waited > timeout) throw new Error(`Gave up waiting for: ${what}`, { cause });
    // A long wait looks less often, and leaves the processor to others.
    await sleep(Math.min(15 + waited / 40, 100));
  }
}

/** A promise that the test resolves: `await gate.opened` in a job, and `gate.open()` outside. */
export function gate() {
  let open: (value?: unknown) => void = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
