import assert from 'node:assert/strict';
import { sleep } from '../../base/timer.js';

/** A time that no case lives to see the end of. */
export const HOUR = 3_600_000;
/** A time that a case waits out. No case counts on anything being done within it. */
export const BRIEF = 120;

const PATIENCE = 30_000;

export async function until(what: string, check: () => unknown): Promise<void> {
  const deadline = performance.now() + PATIENCE;
  while (!(await check())) {
    assert.ok(performance.now() < deadline, `Gave up waiting until ${what}.`);
    await sleep(10);
  }
}
