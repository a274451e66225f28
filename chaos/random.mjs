import { createHash } from 'node:crypto';

/** Equal seeds give equal draws. */
export function seeded(...seed) {
  let draws = 0;
  const next = () =>
    createHash('sha1').update(`${seed}:${draws++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (low, high) => Math.floor(low + next() * (high - low + 1));
  return {
    between,
    chance: (probability) => next() < probability,
    pick: (list) => list[between(0, list.length - 1)],
    shuffle: (list) =>
      list
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
}
