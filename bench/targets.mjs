// A target is a function from the medians, as `figure(row, name)`, to a verdict.
import { FIGURES, formatNumber } from './figures.mjs';

const BOUNDS = {
  atLeast: ['at least', (value, bound) => value >= bound],
  atMost: ['at most', (value, bound) => value <= bound],
  under: ['under', (value, bound) => value < bound],
  /** Beyond what is promised. */
  toward: ['stretch goal', (value, bound) => value >= bound],
};

/** One row's figure over another's. `bound` is such as `{ atLeast: 4 }`. */
export function ratio(name, row, other, bound) {
  const subject = `${FIGURES[name]}, ${row} to ${other}`;
  return (figure) => judge(subject, figure(row, name) / figure(other, name), bound, ' ×');
}

export function level(name, row, bound) {
  return (figure) => judge(`${FIGURES[name]}, ${row}`, figure(row, name), bound, '');
}

function judge(subject, value, bound, unit) {
  const [[kind, limit]] = Object.entries(bound);
  const [words, holds] = BOUNDS[kind];
  const text = `${subject}: ${formatNumber(value)}${unit} (${words} ${limit}${unit})`;
  return { met: holds(value, limit), text };
}
