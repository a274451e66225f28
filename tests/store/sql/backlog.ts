import { completing, HOUR, job, many } from './rig.js';

const queue = 'naïve';
const lock = { key: 'k', limit: 1, wait: true };

/** Thousands of ready, delayed and parked jobs. */
export async function addBacklog(store) {
  await store.jobs.add(many(2000, (n) => job(`parked${n}`, { queue, lock })));
  await store.jobs.add(many(24_000, (n) => job(`j${n}`, { queue, delay: n % 2 ? 0 : HOUR })));
  await store.close();
}

/** Takes each kind of step, and gives those that moved the server's `counter` of reads too far. */
export async function stepsThatCostMore(most, rig, store, counter) {
  const { inspection } = store;
  const worker = await rig.worker(store, HOUR, [queue]);
  let claims = [];
  const finishAndClaim = async () => {
    ({ claims } = await worker.exchange(completing(claims), 2));
  };
  const twoPages = (state, filter) => async () => {
    const { cursor } = await inspection.list(state, filter, { limit: 2 });
    await inspection.list(state, filter, { limit: 2, cursor });
  };
  const steps = {
    claim: finishAndClaim,
    passLockOn: finishAndClaim,
    complete: finishAndClaim,
    release: () => worker.exchange([{ kind: 'release', token: claims[0].token }], 0),
    joinLine: () => store.jobs.add([job('last', { queue, lock })]),
    watch: () => inspection.get(['j100', 'j101'], { watch: true }),
    listByIds: () => inspection.list('waiting', { ids: ['j19999'] }, { limit: 2 }),
    listWaiting: twoPages('waiting', {}),
    listQueue: twoPages('waiting', { queue }),
    listBlocked: twoPages('blocked', {}),
    listRunning: twoPages('running', {}),
    listFailed: twoPages('failed', {}),
    counts: () => inspection.counts(),
    promote: () => store.jobs.promote({ limit: 10, report: false }),
    tidy: () => store.jobs.tidy(),
    beat: () => store.workers.beat(worker.id, 'running'),
    leave: () => store.workers.leave(worker.id),
  };
  const costly = {};
  for (const [name, step] of Object.entries(steps)) {
    const before = await counter();
    await step();
    const cost = (await counter()) - before;
    // No cost at all would mean that the counter does not see the store.
    if (cost > most || cost === 0) costly[name] = cost;
  }
  return costly;
}
