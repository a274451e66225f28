import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { availableParallelism, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import { describe, test } from 'vitest';
import { STORES } from '../../chaos/stores.mjs';
import { MAIN } from '../support/stores.js';

const PROGRAM = fileURLToPath(new URL('../../chaos/main.mjs', import.meta.url));
const TIMEOUT = 600_000;
const IN_TURN = { concurrent: false, timeout: TIMEOUT };

/** Waiting for a processor would cost leases that no fault took, so a busy machine gets longer ones. */
function lease() {
  const queuedForEachCore = loadavg()[0] / availableParallelism();
  return Math.round(2000 * Math.min(Math.max(1, queuedForEachCore / 2), 5));
}

function chaos(...args) {
  const options = {
    env: { ...process.env, CHAOS_LEASE: String(lease()) },
    timeout: TIMEOUT - 5000,
  };
  const all = [PROGRAM, '--jobs', '1500', '--seed', '1', ...args];
  return new Promise((resolve) => {
    execFile(process.execPath, all, options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, output: stdout + stderr }),
    );
  });
}

function holdsUp(store) {
  test.runIf(STORES[store].isInstalled())(`${store} holds up`, IN_TURN, async ({ expect }) => {
    const { code, output } = await chaos('--store', store);
    expect(code, output).toBe(0);
    expect(output).toContain('acknowledged 1,500 jobs');
    expect(output).toMatch(/faults .*freeze \d.* kill \d/);
  });
}

// Two at a time, as a run spends about half its time waiting for leases.
describe.concurrent('the fault run', () => {
  for (const store of MAIN.filter((name) => name !== 'sqlite')) holdsUp(store);
});

describe.concurrent('the fault run, beside that', () => {
  holdsUp('sqlite');

  test('fails when recovery is broken', IN_TURN, async ({ expect }) => {
    const { code, output } = await chaos('--store', 'sqlite', '--break-recovery');
    expect(output).toMatch(/FAILED no acknowledged job lost/);
    expect(output).toMatch(/The store still counts \d+ as running/);
    expect(code).toBe(1);
    await rm(/The ledger is in (.+)/.exec(output)[1], { recursive: true });
  });
});
