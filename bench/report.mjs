import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { FIGURES, formatNumber } from './figures.mjs';
import { PEERS } from './peers.mjs';
import { median } from './statistics.mjs';

/** Each cell has the median, the range of the runs, and the first row's median over this one. */
export function printTable({ rows, figures }, samples, verdicts) {
  const valuesOf = (row, name) => samples.get(row.label).map((sample) => sample[name]);
  const cells = (row, name) => {
    const values = valuesOf(row, name);
    const range = [Math.min(...values), Math.max(...values)].map(formatNumber).join('–');
    const ratio = median(valuesOf(rows[0], name)) / median(values);
    return [
      formatNumber(median(values)),
      values.length > 1 ? `(${range})` : '',
      row === rows[0] ? '' : `${formatNumber(ratio)} ×`,
    ];
  };
  const ratioHead = rows.length > 1 ? 'first to this' : '';
  printColumns([
    ['', ...figures.flatMap((name) => [FIGURES[name], '', ratioHead])],
    ...rows.map((row) => [row.label, ...figures.flatMap((name) => cells(row, name))]),
  ]);
  for (const { label } of rows) {
    const { note } = samples.get(label).at(-1);
    if (note) console.log(`  ${label}: ${note}`);
  }
  for (const { met, text } of verdicts) console.log(`  ${met ? 'met   ' : 'MISSED'}  ${text}`);
}

function printColumns(lines) {
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  const pad = (cell, column) => cell[column === 0 ? 'padEnd' : 'padStart'](widths[column]);
  for (const line of lines) console.log(`  ${line.map(pad).filter(Boolean).join('  ')}`.trimEnd());
}

export function printSetting(servers, { runs, scale, profile }) {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const peers = Object.entries(PEERS).map(([name, version]) => `${name} ${version}`);
  console.log(`\nMachine: ${availableParallelism()} × ${cpus()[0]?.model}, ${memory}, ${type()}`);
  console.log(`Software: ${[`Node ${process.versions.node}`, ...servers].join(', ')}`);
  console.log(`Peers: ${peers.join(', ')}`);
  console.log(`Medians of up to ${runs} runs, on loopback.`);
  if (scale !== 1) console.log(`Sizes were scaled by ${scale}; the targets are for full size.`);
  if (profile) console.log('The profiler slowed Backshift. Profiles are in bench/profiles.');
}

export function printTotals({ met, missed, broken, skipped }) {
  const list = (names) => [...new Set(names)].join(', ');
  console.log(`\nTargets met: ${met} of ${met + missed.length}.`);
  if (missed.length > 0) console.log(`Missed in: ${list(missed)}`);
  if (skipped.length > 0) console.log(`Skipped for want of a server: ${list(skipped)}`);
  if (broken.length > 0) console.log(`Could not be measured: ${list(broken)}`);
}
