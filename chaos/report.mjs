import { overlappingRuns } from './checks/keys.mjs';
import { attemptsOf } from './checks/repeats.mjs';
import { groupBy } from './story.mjs';
import { LEASE } from './timing.mjs';

const SHOWN = 5;

/** The figures of a run. Times are in milliseconds. */
export function summarize({ jobs, faults, all }) {
  const tally = (list, keyOf) =>
    Object.fromEntries(groupBy(list, keyOf).map((group) => [keyOf(group[0]), group.length]));
  const added = jobs.filter(({ ack }) => ack && !ack.duplicate);
  const inDoubt = jobs.filter(({ ack }) => !ack);
  const attempts = attemptsOf(jobs);
  const deaths = new Map(faults.filter(({ kind }) => kind === 'kill').map((f) => [f.victim, f]));
  return {
    added: added.length,
    kinds: tally(added, ({ kind }) => kind),
    duplicates: jobs.filter(({ ack }) => ack?.duplicate).length,
    inDoubt: inDoubt.length,
    ranInDoubt: inDoubt.filter(({ runs }) => runs.length > 0).length,
    faults: tally(faults, ({ kind }) => kind),
    runs: all('start').length,
    repeats: all('start').length - attempts.length,
    overlaps: [...overlappingRuns(jobs)].length,
    afterKill: attempts.flatMap(({ runs }) =>
      runs.slice(1).flatMap((again, index) => {
        const wait = again.at - deaths.get(runs[index].by)?.from;
        return wait > 0 ? wait : [];
      }),
    ),
    afterRestart: faults
      .filter(({ kind }) => kind === 'restart')
      .flatMap(({ to }) => {
        const next = all('start').find(({ at }) => at > to);
        return next ? next.at - to : [];
      }),
  };
}

export function printReport(summary, results) {
  const { added, kinds, duplicates, inDoubt, ranInDoubt, faults, runs, repeats, overlaps } =
    summary;
  const lines = [
    ['acknowledged', `${count(added)} jobs: ${list(kinds)}`],
    ['turned away', `${count(duplicates)} duplicates of unique jobs`],
    ['in doubt', `${count(inDoubt)} enqueues were not answered, of which ${count(ranInDoubt)} ran`],
    ['faults', list(faults)],
    [
      'repeats',
      `${count(repeats)} in ${count(runs)} runs (${((100 * repeats) / runs).toFixed(2)}%)`,
    ],
    ['overlaps', count(overlaps)],
    ['recovery', `from a kill to its job's next start: ${spread(summary.afterKill)}`],
    ['', `from a server's return to the next start: ${spread(summary.afterRestart)}`],
    ['', `with a lease of ${seconds(LEASE)}, and other faults under way`],
  ];
  for (const [head, text] of lines) console.log(`  ${head.padEnd(13)}${text}`);
  for (const { rule, violations } of results) {
    const failed = violations.length > 0;
    console.log(
      `  ${failed ? 'FAILED' : 'ok    '} ${rule}${failed ? `: ${violations.length}` : ''}`,
    );
    for (const violation of violations.slice(0, SHOWN)) console.log(`           ${violation}`);
  }
}

const count = (number) => number.toLocaleString('en-US');
const seconds = (millis) => `${(millis / 1000).toFixed(2)} s`;
const list = (counts) =>
  Object.entries(counts)
    .map(([name, number]) => `${name} ${count(number)}`)
    .sort()
    .join(', ');

function spread(times) {
  if (times.length === 0) return 'none';
  const sorted = times.toSorted((a, b) => a - b);
  return `median ${seconds(sorted[sorted.length >> 1])}, longest ${seconds(sorted.at(-1))}`;
}
