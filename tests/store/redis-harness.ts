import { randomBytes } from 'node:crypto';
import { test as base } from 'vitest';
import { loggerOf } from '../../src/base/logger.js';
import { Hand } from '../../src/testing/conformance/hand.js';

export const HOUR = 3_600_000;

export function job(id, fields = {}) {
  return { id, name: 'job', queue: 'q', args: '[]', priority: 0, keep: HOUR, ...fields };
}

export function jobs(count, fields = () => ({}), prefix = 'j') {
  return Array.from({ length: count }, (_, index) => job(`${prefix}${index}`, fields(index)));
}

export async function joined(connection, profile = {}) {
  const id = randomBytes(6).toString('hex');
  const plain = { id, host: 'host', pid: 1, queues: ['q'], concurrency: 100, lease: HOUR };
  const hand = new Hand(connection, { ...plain, ...profile });
  await connection.workers.join(hand.profile);
  return hand;
}

/** Completes all that can be claimed, and gives the ids. */
export async function drain(hand, max = 500) {
  const ids = [];
  let outcomes = [];
  do {
    const { claims } = await hand.exchange({ outcomes, max });
    ids.push(...claims.map(({ id }) => id));
    outcomes = claims.map(({ token }) => ({ kind: 'complete', token }));
  } while (outcomes.length > 0);
  return ids;
}

/** A test with a `namespace`, `open(store, context)` for connections to it, and `own` for clean-up. */
export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  namespace: ({}, use) => use(`t${randomBytes(6).toString('hex')}`),
  // biome-ignore lint/correctness/noEmptyPattern: as above
  warnings: ({}, use) => use([]),
  // biome-ignore lint/correctness/noEmptyPattern: as above
  own: async ({}, use) => {
    const things = [];
    await use(async (starting) => {
      const thing = await starting;
      things.unshift(thing);
      return thing;
    });
    for (const thing of things) await (thing.stop ?? thing.close ?? thing.disconnect).call(thing);
  },
  open: ({ namespace, warnings, own }, use) => {
    const logger = loggerOf((_level, _fields, message) => warnings.push(message));
    return use((store, context = {}) =>
      own(store.connect({ namespace, timeout: 20_000, logger, ...context })),
    );
  },
});
