import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { describe, test } from 'vitest';
import { STORES } from '../../chaos/stores.mjs';
import { MAIN } from '../support/stores.js';

const PROGRAM = fileURLToPath(new URL('../../chaos/main.mjs', import.meta.url));
const TIMEOUT = 600_000;
const IN_TURN = { concurrent: false, timeout: TIMEOUT };

/** A stall of the machine is a fault that the ledger knows nothing of, so it must cost no lease. */
const LEASE = 6000;
/** Without recovery, no lease is ever lost. */
const LEASE_UNSWEPT = 2000;

function chaos(lease, ...args) {
  const options = { env: { ...process.env, CHAOS_LEASE: String(lease) }, timeout: TIMEOUT - 5000 };
  const all = [PROGRAM, '--jobs', '1500', '--seed', '1', ...args];
  return new Promise((resolve) => {
    execFile(process.execPath, all, options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, output: stdout + stderr }),
    );
  });
}

function holdsUp(store) {
  test.runIf(STORES[store].isInstalled())(`${store} holds up`, IN_TURN, async ({ expect }) => {
    const { code, output } = await chaos(LEASE, '--store', store);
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
    const { code, output } = await chaos(LEASE_UNSWEPT, '--store', 'sqlite', '--break-recovery');
    expect(output).toMatch(/FAILED no acknowledged job lost/);
    expect(output).toMatch(/The store still counts \d+ as running/);
    expect(code).toBe(1);
    await rm(/The ledger is in (.+)/.exec(output)[1], { recursive: true });
  });
});
