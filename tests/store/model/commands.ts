import fc from 'fast-check';

/** Nothing falls due by itself within a run, so two stores agree whatever their speed. */
export const HOUR = 3_600_000;
export const QUEUES = ['q0', 'q1'];
export const KEYS = ['k0', 'k1'];
/** By lock key. */
export const LIMITS = { k0: 1, k1: 2 };
export const WORKERS = 3;

const queue = fc.constantFrom(...QUEUES);
const key = fc.constantFrom(...KEYS);
const worker = fc.nat(WORKERS - 1);
/** Picks one of whatever there is when the command runs. */
const pick = fc.nat(30);
const sometimes = (value, oneIn) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: oneIn - 1 }, value);
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const command = (weight, op, fields = {}) => ({
  weight,
  arbitrary: record({ op: fc.constant(op), ...fields }),
});

const lock = record({ key, wait: fc.constantFrom(true, true, false) }).map((rule) => ({
  ...rule,
  limit: LIMITS[rule.key],
}));
const rate = key.map((name) => ({ key: name, max: 2, per: HOUR }));

const unique = fc.oneof(
  record({
    key,
    until: fc.constantFrom('started', 'finished'),
    ttl: sometimes(fc.constant(HOUR), 3),
  }),
  record({ key, until: fc.constant('started'), replace: fc.constant(true) }),
  record({
    key: fc.constant('cached'),
    until: fc.constant('finished'),
    cache: fc.constant({ fresh: HOUR, stale: HOUR }),
  }),
);

const job = record({
  name: fc.constantFrom('mail', 'report'),
  queue,
  priority: fc.constantFrom(0, 0, 0, 1, -1),
  tracked: fc.constantFrom(true, true, true, false),
  /** An own id, which an earlier job may have. */
  sameAs: sometimes(pick, 10),
  delayed: fc.constantFrom(false, false, false, false, true),
  unique: sometimes(unique, 3),
  lock: sometimes(lock, 2),
  rate: sometimes(rate, 8),
  parents: sometimes(
    record({ picks: fc.array(pick, { minLength: 1, maxLength: 3 }), runAnyway: fc.boolean() }),
    4,
  ),
});

const outcome = record({
  pick,
  kind: fc.constantFrom(
    ...['complete', 'complete', 'complete', 'fail', 'cancel', 'release', 'gate', 'retry', 'snooze'],
  ),
  delayed: fc.boolean(),
  queue: sometimes(queue, 4),
  lock,
});

export const commands = fc.array(
  fc.oneof(
    command(8, 'add', { jobs: fc.array(job, { minLength: 1, maxLength: 3 }) }),
    command(12, 'exchange', {
      worker,
      updates: fc.array(record({ pick, alone: fc.boolean() }), { maxLength: 1 }),
      outcomes: fc.array(outcome, { maxLength: 3 }),
      queues: fc.shuffledSubarray(QUEUES, { minLength: 1 }),
      max: fc.nat(3),
      resend: fc.boolean(),
      stale: fc.constantFrom(false, false, false, true),
    }),
    command(1, 'die', { worker }),
    command(1, 'leave', { worker }),
    command(2, 'cancel', { pick }),
    command(1, 'forget', { pick }),
    command(1, 'remove', {
      state: fc.constantFrom('waiting', 'delayed', 'blocked', 'failed'),
      pick,
    }),
    command(2, 'retry', { pick }),
    command(2, 'runNow', { pick }),
    command(1, 'pause', { queue, paused: fc.boolean() }),
    command(1, 'invalidate'),
  ),
  { minLength: 1, maxLength: 45, size: 'max' },
);
