/**
 * One fault run: start the servers, workers and producers; inflict the faults while jobs flow; let
 * everything settle; copy the store's last word into the ledger. Judging it is left to `check`.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp } from 'backshift';
import { audit } from './audit.mjs';
import { openLedger, readLedger } from './ledger.mjs';
import { Member } from './member.mjs';
import { seeded } from './random.mjs';
import { placeOf, STORES } from './stores.mjs';
import { inflict, planStorm } from './storm.mjs';
import { LEASE, now } from './timing.mjs';

const CAST = { worker: 4, producer: 3 };
const JOBS_A_LEASE = 2400;
/** Each round has every fault. The shortest leaves the victims little rest. */
const ROUND = 8 * LEASE;
const SHORTEST_ROUND = 3.5 * LEASE;
/** With no fault under way, a store in which nothing moves for so long is stuck. */
const PATIENCE = 6 * LEASE;

/** Writes the ledger into `folder`, and gives its entries. `signal` ends the run's processes. */
export async function runFaults({ store, seed, jobs, folder, breakRecovery = false, signal }) {
  const record = openLedger(folder, 'conductor');
  const servers = {};
  const members = [];
  let app;
  async function clearUp() {
    await Promise.all([app?.close(), ...members.map((member) => member.retire())]);
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }

  async function conduct() {
    for (const [option, start] of Object.entries(STORES[store].servers)) {
      servers[option] = await start();
    }
    const millis = Math.max(SHORTEST_ROUND, (LEASE * jobs) / JOBS_A_LEASE);
    const pace = { millis };
    const orders = (member) => ({
      ...{ folder, seed, breakRecovery, pace },
      share: Math.floor((jobs + member.number - 1) / CAST.producer),
      place: placeOf(folder, servers, member.network?.ports),
      addedBefore: member.role === 'producer' ? countAdded(member, folder) : undefined,
    });
    for (const [role, count] of Object.entries(CAST)) {
      for (let number = 1; number <= count; number++) {
        members.push(new Member(role, number, { record, orders }));
      }
    }
    const withRole = (role) => members.filter((member) => member.role === role);
    if (servers.store) await Promise.all(members.map((member) => member.connect(servers)));
    await Promise.all(withRole('worker').map((worker) => worker.start()));
    pace.from = now();
    await Promise.all(withRole('producer').map((producer) => producer.start()));

    const hosts = Object.entries(servers).map(([role, { kill, start }]) => ({ role, kill, start }));
    const shape = {
      rounds: Math.max(1, Math.round(millis / ROUND)),
      millis: 0.9 * millis,
      servers,
    };
    const plans = planStorm(seeded(seed, 'faults'), [...members, ...hosts], shape);
    await Promise.all(plans.map((plan) => inflict(plan, record)));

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

function countAdded({ title }, folder) {
  return readLedger(folder, title).filter((one) => one.type === 'ack' && !one.duplicate).length;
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
