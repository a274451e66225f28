// The kinds of job, and how they are mixed. A job's arguments are its plan: `ref` names it, and its
// handler takes `takes` ms and throws on the first `failures` attempts.
import { LEASE } from './timing.mjs';

export const ATTEMPTS = 3;
export const UNIQUE_KEYS = 100;
/** Long enough for a fault to be aimed at. */
export const LONG = LEASE / 10;
const LOCK_KEYS = 200;

const byKey = { key: ({ key }) => key };
const KINDS = {
  plain: { share: 6 },
  untracked: { share: 2, options: { keep: 0 } },
  delayed: { share: 2 },
  retrying: { share: 3, options: { retry: { limit: ATTEMPTS - 1, delay: [0, 200] } } },
  unique: { share: 2, options: { unique: byKey } },
  exclusive: { share: 3, options: { exclusive: byKey, retry: { delay: 50 } } },
  dependent: { share: 2 },
};
const DECK = Object.entries(KINDS).flatMap(([kind, { share }]) => Array(share).fill(kind));

/** Gives the jobs by kind. */
export function defineJobs(app, perform) {
  // A job that is unlucky in its workers must not be blamed for their deaths.
  const common = { maxCrashes: 1000, ...(perform && { perform }) };
  const define = ([kind, { options }]) => [kind, app.job(kind, { ...common, ...options })];
  return Object.fromEntries(Object.entries(KINDS).map(define));
}

/** `elders` are the ids of recent jobs that may be waited for. */
export function planJob(random, ref, elders) {
  const drawn = random.pick(DECK);
  const kind = drawn === 'dependent' && elders.length === 0 ? 'plain' : drawn;
  const plan = { ref, kind, takes: lengthOf(random, kind), failures: 0 };
  if (kind === 'delayed') plan.delay = random.between(1, LEASE);
  if (kind === 'retrying') plan.failures = random.pick([1, 1, 1, 2, 2, ATTEMPTS]);
  if (kind === 'unique') plan.key = random.between(1, UNIQUE_KEYS);
  if (kind === 'exclusive') {
    plan.key = random.between(1, LOCK_KEYS);
    plan.failures = Number(random.chance(0.1));
  }
  if (kind === 'dependent') plan.after = [...new Set([random.pick(elders), random.pick(elders)])];
  if (kind !== 'unique' && kind !== 'untracked') plan.ownId = random.chance(0.3);
  return plan;
}

/** Most are quick. Some are still running when a fault strikes, and a few when a lease runs out. */
function lengthOf(random, kind) {
  if (random.chance(kind === 'exclusive' ? 0.02 : 0.002)) return LEASE * 1.2;
  return random.chance(0.04) ? random.between(LONG, 2.5 * LONG) : random.between(0, 10);
}

export const isDoomed = ({ failures }) => failures >= ATTEMPTS;
