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
  const cutOff = attempts.flatMap(({ runs }) =>
    runs
      .filter(({ by, how }) => how === undefined && deaths.has(by))
      .map(({ id, by }) => ({ id, runs, diedAt: deaths.get(by).from })),
  );
  const recoveries = new Map(
    groupBy(all('recovered'), ({ id }) => id).map((group) => [group[0].id, group]),
  );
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
    untilRequeued: cutOff.flatMap(({ id, diedAt }) => waitFor(recoveries.get(id), diedAt)),
    untilRerun: cutOff.flatMap(({ runs, diedAt }) => waitFor(runs, diedAt)),
    afterRestart: faults
      .filter(({ kind }) => kind === 'restart')
      .flatMap(({ to }) => waitFor(all('start'), to)),
  };
}

/** The time to the first of `entries` after `since`, as a list of one or none. */
function waitFor(entries, since) {
  const next = entries?.find(({ at }) => at > since);
  return next ? [next.at - since] : [];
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
    ['recovery', `from a kill until its jobs are queued again: ${spread(summary.untilRequeued)}`],
    ['', `until they run again: ${spread(summary.untilRerun)}`],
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
