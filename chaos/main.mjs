import { randomInt } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { toChoice, toInteger } from '../dist/base/options.js';
import { check } from './checks/index.mjs';
import { printReport, summarize } from './report.mjs';
import { runFaults } from './run.mjs';
import { STORES } from './stores.mjs';
import { tellStory } from './story.mjs';
import { support } from './support.mjs';

const USAGE = `Usage: npm run chaos -- [--store NAME] [--seed N] [--jobs N] [--break-recovery] [--keep]

  --store NAME      ${Object.keys(STORES).join(', ')}; may be repeated (all that are installed)
  --seed N          fixes the jobs and the faults, though not how they interleave (random)
  --jobs N          how many are acknowledged (100000)
  --break-recovery  lets no worker recover a dead one's jobs, to show that the check can fail
  --keep            keeps the ledger, as is always done when the check fails

On a busy machine set CHAOS_LEASE above 2000 (ms), which slows the whole run in proportion.`;

const FLAGS = {
  store: { type: 'string', multiple: true },
  seed: { type: 'string', default: String(randomInt(1_000_000)) },
  jobs: { type: 'string', default: '100000' },
  'break-recovery': { type: 'boolean', default: false },
  keep: { type: 'boolean', default: false },
  help: { type: 'boolean', short: 'h' },
};

const { scratchFolder } = await support('servers/server');
const { stores, keep, ...options } = readOptions();
const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => interrupted.abort(new Error(`Stopped by ${signal}.`)));
}

let failed = false;
for (const store of stores) {
  if (!interrupted.signal.aborted && !(await holdsUp(store))) failed = true;
}
process.exit(failed ? 1 : 0);

async function holdsUp(store) {
  console.log(`\n${store}, seed ${options.seed}`);
  const folder = scratchFolder('ledger');
  const began = performance.now();
  let passed = false;
  try {
    const entries = await runFaults({ ...options, store, folder, signal: interrupted.signal });
    const story = tellStory(entries);
    const results = check(story);
    printReport(summarize(story), results);
    passed = results.every(({ violations }) => violations.length === 0);
  } catch (error) {
    console.log(`  The run broke off: ${interrupted.signal.aborted ? error.message : error.stack}`);
  }
  console.log(
    `  ${passed ? 'Passed' : 'FAILED'} in ${Math.round((performance.now() - began) / 1000)} s.`,
  );
  if (passed && !keep) await rm(folder, { recursive: true });
  else console.log(`  The ledger is in ${folder}`);
  return passed;
}

function readOptions() {
  try {
    const { values } = parseArgs({ options: FLAGS });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const names = Object.keys(STORES);
    const named = values.store?.map((name) => toChoice(name, names, '--store'));
    const missing = named?.find((name) => !STORES[name].isInstalled());
    if (missing) throw new Error(`The server for ${missing} is not installed.`);
    return {
      stores: named ?? names.filter((name) => STORES[name].isInstalled()),
      seed: toInteger(Number(values.seed), '--seed', 0),
      jobs: toInteger(Number(values.jobs), '--jobs', 100),
      breakRecovery: values['break-recovery'],
      keep: values.keep,
    };
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}
