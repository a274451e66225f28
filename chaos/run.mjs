/**
 * One fault run: start the servers, workers and producers; inflict the faults while jobs flow; let
 * everything settle; copy the store's last word into the ledger. Judging it is left to `check`.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp } from 'backshift';
import { audit } from './audit.mjs';
import { planRound } from './faults.mjs';
import { openLedger, readLedger } from './ledger.mjs';
import { Member } from './member.mjs';
import { startNetwork } from './network.mjs';
import { seeded } from './random.mjs';
import { placeOf, STORES } from './stores.mjs';
import { storm } from './storm.mjs';
import { LEASE, now } from './timing.mjs';

const CAST = { worker: 4, producer: 2 };
const JOBS_A_SECOND = 1200;
/** About what a round of faults takes, so the least that the producers must keep going for. */
const ROUND = 4 * LEASE;
/** With no fault under way, a store in which nothing moves for so long is stuck. */
const PATIENCE = 6 * LEASE;

/** Writes the ledger into `folder`, and gives its entries. `signal` ends the run's processes. */
export async function runFaults({ store, seed, jobs, folder, breakRecovery = false, signal }) {
  const record = openLedger(folder, 'conductor');
  const servers = {};
  const members = [];
  let app;
  async function clearUp() {
    await Promise.all([app?.close(), ...members.map((member) => member.kill())]);
    await Promise.all(members.map(({ network }) => network?.stop()));
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }

  async function conduct() {
    for (const [option, start] of Object.entries(STORES[store].servers)) {
      servers[option] = await start();
    }
    const rounds = Math.max(1, Math.round((jobs / JOBS_A_SECOND) * (1000 / ROUND)));
    const perSecond = jobs / CAST.producer / ((rounds * ROUND) / 1000);
    const orders = (member) => ({
      ...{ folder, seed, breakRecovery, perSecond },
      place: placeOf(folder, servers, member.network?.ports),
      quota: member.role === 'producer' ? quotaLeft(member, jobs, folder) : undefined,
    });
    for (const [role, count] of Object.entries(CAST)) {
      const cast = Array.from({ length: count }, async (_, index) => {
        const network = servers.store && (await startNetwork(servers));
        const member = new Member(role, index + 1, { network, record, orders });
        members.push(member);
        await member.start();
      });
      await Promise.all(cast);
    }

    const random = seeded(seed, 'faults');
    const faults = Array.from({ length: rounds }, () => planRound(random, servers)).flat();
    const gap = (0.8 * rounds * ROUND) / faults.length;
    await storm(faults, { random, gap, members, servers, record });

    app = createApp({ ...placeOf(folder, servers), storeTimeout: '30s' });
    await settle(app, members);
    await dismiss(members, record);
    await audit(app, readLedger(folder), record);
    return readLedger(folder);
  }

  const aborted = new Promise((_, reject) => {
    signal?.addEventListener('abort', () => reject(signal.reason));
  });
  return Promise.race([conduct(), aborted]).finally(clearUp);
}

function quotaLeft({ title }, jobs, folder) {
  const added = readLedger(folder, title).filter((one) => one.type === 'ack' && !one.duplicate);
  return Math.ceil(jobs / CAST.producer) - added.length;
}

/** Until the producers are done and the store is empty, or no job has ended for too long. */
async function settle(app, members) {
  let [processed, movedAt] = [-1, now()];
  for (; now() - movedAt < PATIENCE; await sleep(100)) {
    const isProducing = members.some(({ role, isAlive }) => role === 'producer' && isAlive);
    const stats = await app.stats();
    const unfinished = stats.waiting + stats.delayed + stats.blocked + stats.running;
    if (!isProducing && unfinished === 0) return;
    if (stats.processed !== processed) [processed, movedAt] = [stats.processed, now()];
  }
}

async function dismiss(members, record) {
  for (const member of members) if (member.role === 'worker') member.dismiss();
  const deadline = now() + PATIENCE;
  while (members.some(({ isAlive }) => isAlive) && now() < deadline) await sleep(20);
  for (const member of members.filter(({ isAlive }) => isAlive)) {
    record('hang', { process: member.name });
    await member.kill();
  }
}
