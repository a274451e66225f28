// The benchmark. A workload is a table: each row is measured in fresh processes on an empty store,
// the rows take turns, and the medians are held against the workload's targets.
import { Lab } from './lab.mjs';
import { measure } from './measure.mjs';
import { readOptions } from './options.mjs';
import { installPeers } from './peers.mjs';
import { printSetting, printTable, printTotals } from './report.mjs';
import { median } from './statistics.mjs';

const options = readOptions(process.argv.slice(2));
installPeers();

const lab = new Lab();
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => void lab.close().finally(() => process.exit(1)));
}

const totals = { met: 0, missed: [], broken: [], skipped: [] };
try {
  for (const workload of options.workloads) await run(workload);
} finally {
  await lab.close();
}
printSetting(lab.versions, options);
printTotals(totals);
if (totals.broken.length > 0) process.exitCode = 1;

async function run(workload) {
  if (!workload.rows.every(({ store }) => lab.has(store))) {
    return totals.skipped.push(workload.name);
  }
  console.log(`\n${workload.name}: ${workload.title}`);
  try {
    const samples = await sample(workload);
    const figure = (label, name) => median(samples.get(label).map((figures) => figures[name]));
    const verdicts = workload.targets.map((target) => target(figure));
    printTable(workload, samples, verdicts);
    totals.met += verdicts.filter(({ met }) => met).length;
    totals.missed.push(...verdicts.filter(({ met }) => !met).map(() => workload.name));
  } catch (error) {
    console.log(`  Could not be measured: ${error.message}`);
    totals.broken.push(workload.name);
  }
}

async function sample(workload) {
  const { rows, mostRuns = Infinity } = workload;
  const samples = new Map(rows.map(({ label }) => [label, []]));
  for (let round = 0; round < Math.min(options.runs, mostRuns); round++) {
    // Another row leads each round, so that none always follows the same one.
    for (const row of rows.map((_, index) => rows[(index + round) % rows.length])) {
      samples.get(row.label).push(await measure(lab, workload, row, options));
    }
  }
  return samples;
}
