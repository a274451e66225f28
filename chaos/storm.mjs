import { setTimeout as sleep } from 'node:timers/promises';
import { planRound, whenBusy } from './faults.mjs';
import { now } from './timing.mjs';

/** What a fault takes beyond its planned length, to start a process again, say. */
const SLACK = 300;

/**
 * Deals the faults of so many `rounds` out among the victims, and spreads them over `millis`. Gives
 * each victim's, in order, with the time at which each is `due`.
 */
export function planStorm(random, victims, { rounds, millis, servers }) {
  const lengthOf = (faults) => faults.reduce((sum, fault) => sum + (fault.millis ?? 0) + SLACK, 0);
  const plans = victims.map((victim) => ({ victim, faults: [] }));
  for (const fault of Array.from({ length: rounds }, () => planRound(random, servers)).flat()) {
    const able = plans.filter(({ victim }) => victim.role === fault.role);
    able.sort((a, b) => lengthOf(a.faults) - lengthOf(b.faults))[0].faults.push(fault);
  }
  for (const { faults } of plans) {
    const calm = Math.max(0, millis - lengthOf(faults));
    const calmBefore = faults.map(() => random.between(0, calm)).sort((a, b) => a - b);
    for (const [index, fault] of faults.entries()) {
      fault.due = SLACK + calmBefore[index] + lengthOf(faults.slice(0, index));
    }
  }
  return plans;
}

/** One victim's faults come one after another, and overlap those of the others. */
export async function inflict({ victim, faults }, record) {
  const began = now();
  for (const { kind, role, effects, millis, due, strike, mend } of faults) {
    await sleep(Math.max(0, began + due - now()));
    if (role === 'worker' && effects.length > 0) await whenBusy(victim);
    // A producer may have finished.
    if (victim.isAlive === false) return;
    const fault = { kind, role, effects, victim: victim.name ?? role, from: now() };
    await strike(victim, millis);
    record('fault', fault);
    await mend?.(victim);
  }
}
