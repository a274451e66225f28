import { setTimeout as sleep } from 'node:timers/promises';

/** Gives the first truthy answer of `check`. An error counts as "not yet". */
export async function until(check, what = String(check), timeout = 30_000) {
  const deadline = Date.now() + timeout;
  for (let cause: unknown; ; await sleep(15)) {
    try {
      const answer = await check();
      if (answer) return answer;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) throw new Error(`Gave up waiting for: ${what}`, { cause });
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
