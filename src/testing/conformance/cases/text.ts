import { has, same } from '../checks.js';
import { HOUR } from '../patience.js';
import { type Cases, idsOf } from '../trial.js';

/** Each differs from another in a way that some database ignores, or means something to one. */
const NAMES = [
  'key',
  'KEY',
  'key ',
  'key\0',
  'key\0x',
  'kéy',
  'ke\u0301y',
  '🎉',
  '🎊',
  `'";--\\%_*#.{a}:$1?\n`,
  '__proto__',
  '007',
  `${'語'.repeat(254)}a`,
  `${'語'.repeat(254)}b`,
];

/** JSON that would not survive being parsed and written again. */
const JSON_TEXT = '{"b": 1.0,"a":12345678901234567890,"e":[],"o":{},"s":"\\u0000\\ud800\\/é🎉"}';

export const carriedText: Cases = {
  async 'payloads come back byte for byte'(t) {
    const job = { id: 'a', args: `[${JSON_TEXT} ]`, meta: JSON_TEXT };
    await t.add(job);
    const worker = await t.worker();
    const [first] = await worker.take('a');
    has(first, job);
    await worker.retry(first);
    const [second] = await worker.take('a');
    has(second, job);
    const error = { name: NAMES.join(''), message: NAMES.join(), stack: '', code: 'key\0' };
    await worker.fail(second, error);
    has((await t.list('failed'))[0], { ...job, error });
  },

  async 'a large payload is carried'(t) {
    const args = JSON.stringify(['🎉'.repeat(250_000)]);
    await t.add({ id: 'a', args });
    same((await (await t.worker()).take('a'))[0].args === args, true);
  },

  async 'ids, names and queues are exact'(t) {
    await t.add(
      ...NAMES.map((name) => ({ id: name, name, queue: name, ownId: t.store.capabilities.state })),
    );
    for (const name of NAMES) {
      const worker = await t.worker({ queues: [name] });
      const [claim] = await worker.take(name);
      has(claim, { name, queue: name });
      await worker.fail(claim);
    }
    for (const name of NAMES) {
      same(await t.ids('failed', { name, queue: name, ids: [name] }), [name]);
    }
  },
};

export const keptText: Cases = {
  async 'progress and results come back byte for byte'(t) {
    await t.add('a', { id: 'b', parents: { ids: ['a'], runAnyway: false } });
    const worker = await t.worker();
    const [a] = await worker.take('a');
    await worker.update(a, { progress: JSON_TEXT });
    await worker.complete(a, JSON_TEXT);
    has(await t.record('a'), { progress: JSON_TEXT, result: JSON_TEXT });
    has((await worker.take('b'))[0].parents?.[0], { result: JSON_TEXT });
  },

  async 'unique, lock and rate keys are exact'(t) {
    const jobs = NAMES.map((key) => ({
      id: key,
      ownId: true,
      unique: { key, until: 'finished' } as const,
      lock: { key, limit: 1, wait: true },
      rate: { key, max: 1, per: HOUR },
    }));
    await t.add(...jobs, { id: 'child', parents: { ids: NAMES, runAnyway: false } });
    await (await t.worker()).take(...NAMES);
    const locks = await t.store.inspection.locks({ limit: 100 });
    const pairs = locks.map(({ key, holders }) => [key, ...idsOf(holders)].join());
    same(pairs.sort(), NAMES.map((name) => [name, name].join()).sort());
    has(await t.record('child'), { parents: NAMES });
    const rivals = jobs.map(({ unique }, index) => ({ id: `rival${index}`, unique }));
    const duplicates = NAMES.map((id) => ({ kind: 'duplicate', id }));
    same(await t.offer(...rivals), duplicates);
  },

  async 'the names of queues, schedules and values are exact'(t) {
    const { inspection, jobs, schedules, values } = t.store;
    for (const name of NAMES) {
      await inspection.pause(name, true);
      await values.set(name, name, HOUR);
    }
    await schedules.declare(NAMES.map((name) => ({ name, spec: name, ttl: HOUR })));
    const sorted = [...NAMES].sort();
    same(await values.get(NAMES), NAMES);
    same((await jobs.queues()).sort(), sorted);
    same((await inspection.counts()).queues.map(({ name }) => name).sort(), sorted);
    const declared = await schedules.list();
    same(declared.map(({ name, spec }) => (name === spec ? name : '')).sort(), sorted);
  },
};
