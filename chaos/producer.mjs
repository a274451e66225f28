// A producer's process. It keeps up with the run's pace until its `share` of the jobs is acknowledged.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, openApp } from './app.mjs';
import { defineJobs, isDoomed, planJob } from './jobs.mjs';
import { openLedger } from './ledger.mjs';
import { seeded } from './random.mjs';
import { LEASE, now } from './timing.mjs';

const TICK = 20;
const MOST_UNANSWERED = 200;
const ELDERS = 20;

const { name, folder, place, seed, share, addedBefore, pace } = JSON.parse(process.argv[2]);
process.once('disconnect', () => process.exit(1));
const record = openLedger(folder, name);
const app = openApp(place, record);
const jobs = defineJobs(app);
const random = seeded(seed, name);
const elders = [];
let [offered, added, unanswered] = [0, addedBefore, 0];

process.send('ready');
for (; added < share; await sleep(TICK)) {
  const due = share * Math.min(1, (now() - pace.from) / pace.millis);
  while (added + unanswered < due && unanswered < MOST_UNANSWERED) {
    void offer(planJob(random, `${name}/${++offered}`, elders));
  }
}
await app.close();
process.channel.unref();

async function offer(plan) {
  unanswered++;
  record('offer', plan);
  const ticket = await enqueue(plan);
  unanswered--;
  if (!ticket) return;
  // Under its own id, a job that is sent again is a duplicate of itself.
  const duplicate = ticket.duplicate && !plan.ownId;
  record('ack', { ref: plan.ref, id: ticket.id, duplicate });
  if (!duplicate) added++;
  if (plan.kind === 'untracked' || isDoomed(plan)) return;
  if (elders.push(ticket.id) > ELDERS) elders.shift();
}

/** A job with an id of its own is sent until it is taken. Any other is left in doubt. */
async function enqueue(plan) {
  const options = { delay: plan.delay, after: plan.after, id: plan.ownId ? plan.ref : undefined };
  for (;;) {
    try {
      return await jobs[plan.kind].enqueue(plan, options);
    } catch (error) {
      record('error', { ref: plan.ref, ...describe(error) });
      await sleep(LEASE / 8);
      if (!plan.ownId) return undefined;
    }
  }
}
