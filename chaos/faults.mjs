/**
 * The faults, and what each may excuse. An `effect` of
 *   death    lets the victim's jobs run again;
 *   absence  does too, as it may cost the victim its lease;
 *   freeze   does too, and lets its exclusive runs overlap others, as it cannot abort them;
 *   outage   lets any worker abort its exclusive jobs and hand them back, and no more.
 * A fault with no effect excuses nothing.
 */
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE, STORE_TIMEOUT } from './timing.mjs';

const BRIEF = [50, LEASE / 8];
const LONG = [LEASE * 1.2, LEASE * 2];

const kill = {
  effects: ['death'],
  strike: (member) => member.kill(),
  mend: (member) => member.start(),
};

async function freeze(member, millis) {
  member.signal('SIGSTOP');
  await sleep(millis);
  member.signal('SIGCONT');
}

async function partition({ network }, millis) {
  await network.apply('down');
  await sleep(millis);
  await network.apply('up');
}

/** Nothing tells the victim, so it takes a deadline or two to find out. */
const unnoticed = (action) => ({
  effects: ['absence'],
  lasts: [2 * STORE_TIMEOUT, 2 * STORE_TIMEOUT],
  strike: ({ network }, millis) => Promise.all([network.apply(action), sleep(millis)]),
});

const stall = ({ network }, millis) => network.apply('stall', millis);

const OF_PROCESSES = {
  kill,
  freeze: { effects: ['freeze'], lasts: LONG, strike: freeze },
  'brief freeze': { effects: [], lasts: BRIEF, strike: freeze },
};

const OF_NETWORKS = {
  cut: { effects: [], strike: ({ network }) => network.apply('reset') },
  partition: { effects: ['absence'], lasts: LONG, strike: partition },
  stall: { effects: ['absence'], lasts: LONG, strike: stall },
  'brief stall': { effects: [], lasts: BRIEF, strike: stall },
  silence: unnoticed('silence'),
  'lost replies': unnoticed('loseReplies'),
};

const restart = {
  effects: ['outage'],
  lasts: [0, LEASE * 1.5],
  async strike(server, millis) {
    await server.kill();
    await sleep(millis);
    await server.start();
  },
};

/** Every fault that the store can have, once for each role, in a drawn order and of drawn lengths. */
export function planRound(random, servers) {
  const isFile = Object.keys(servers).length === 0;
  const faults = Object.entries({ ...OF_PROCESSES, ...(!isFile && OF_NETWORKS) });
  const round = [
    ...['worker', 'producer'].flatMap((role) =>
      faults.map(([kind, fault]) => ({ kind, role, ...fault })),
    ),
    { kind: 'kill', role: 'worker', ...kill },
    ...Object.keys(servers).map((role) => ({ kind: 'restart', role, ...restart })),
  ];
  return random.shuffle(round).map((fault) => ({
    ...fault,
    millis: fault.lasts && random.between(...fault.lasts),
    // A process that is frozen in the middle of a write keeps everyone out of a SQLite file.
    effects: isFile && fault.kind === 'freeze' ? ['freeze', 'outage'] : fault.effects,
  }));
}

/** Resolves as a worker starts a job that will last, or after a while if it starts none. */
export function whenBusy(worker) {
  return once(worker, 'busy', { signal: AbortSignal.timeout(LEASE) }).catch(() => {});
}
