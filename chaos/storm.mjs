import { setTimeout as sleep } from 'node:timers/promises';
import { whenBusy } from './faults.mjs';
import { now } from './timing.mjs';

/**
 * Lets the faults loose in order, `gap` apart or as soon as there is a victim. They overlap, but none
 * shares its victim, and one worker is always left alone. Resolves when the last is over.
 */
export async function storm(faults, { random, gap, members, servers, record }) {
  const struck = new Set();
  const underWay = [];

  function candidates({ role }) {
    if (servers[role]) return struck.has(servers[role]) ? [] : [servers[role]];
    const free = members.filter((member) => member.role === role && !struck.has(member));
    return role === 'worker' && free.length === 1 ? [] : free;
  }

  async function inflict({ kind, role, effects, millis, strike, mend }, victim) {
    if (kind === 'kill' && role === 'worker') await whenBusy(victim);
    // A producer may have finished.
    if (victim.isAlive !== false) {
      const fault = { kind, role, effects, victim: victim.name ?? role, from: now() };
      await strike(victim, millis);
      record('fault', fault);
      await mend?.(victim);
    }
    struck.delete(victim);
  }

  let failure;
  for (const fault of faults) {
    await sleep(gap);
    while (candidates(fault).length === 0 && !failure) await sleep(20);
    if (failure) break;
    const victim = random.pick(candidates(fault));
    struck.add(victim);
    underWay.push(inflict(fault, victim).catch((error) => (failure ??= error)));
  }
  await Promise.all(underWay);
  if (failure) throw failure;
}
