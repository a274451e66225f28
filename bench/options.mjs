import { parseArgs } from 'node:util';
import { didYouMean } from '../dist/base/options.js';
import { GROUPS } from './groups/index.mjs';

const USAGE = `Usage: npm run bench -- [GROUP or WORKLOAD …] [--scale 0.05] [--runs 3] [--profile]

  --scale N   multiplies every size. Below 1 it only shows that the benchmark works
  --runs N    measurements of each row, of which the median counts (3)
  --profile   measures once, and writes profiles of Backshift's process to bench/profiles

Groups, and their workloads. The default is core, and "all" is every one.
${Object.entries(GROUPS)
  .map(([group, workloads]) => `  ${group.padEnd(11)} ${workloads.map((w) => w.name).join(' ')}`)
  .join('\n')}`;

const FLAGS = {
  scale: { type: 'string', default: '1' },
  runs: { type: 'string' },
  profile: { type: 'boolean', default: false },
  help: { type: 'boolean', short: 'h' },
};

/** Ends the process on `--help` and on wrong usage. */
export function readOptions(args) {
  try {
    const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const scale = Number(values.scale);
    const runs = Number(values.runs ?? (values.profile ? 1 : 3));
    if (!(scale > 0 && scale < Infinity)) throw new Error('--scale takes a number above 0.');
    if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs takes a count from 1.');
    return { workloads: select(positionals), scale, runs, profile: values.profile };
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

function select(names) {
  const all = Object.values(GROUPS).flat();
  const choices = new Map([
    ['all', all],
    ...Object.entries(GROUPS),
    ...all.map((workload) => [workload.name, [workload]]),
  ]);
  const chosen = (names.length > 0 ? names : ['core']).flatMap((name) => {
    if (choices.has(name)) return choices.get(name);
    throw new Error(`There is no group or workload ${name}.${didYouMean(name, choices.keys())}`);
  });
  return [...new Set(chosen)];
}
