import assert from 'node:assert/strict';
import fc from 'fast-check';
import { memory } from '../../../src/store/memory/index.js';
import { same } from '../../../src/testing/conformance/checks.js';
import { commands, KEYS, LIMITS } from './commands.js';
import { Player } from './player.js';

/**
 * Plays random commands on a store and on the memory store, and compares the two after each.
 * Gives the number of commands that were compared. MODEL_SEED and MODEL_RUNS widen the search.
 */
export async function checkAgainstMemory(makeStore, { runs = 25 } = {}) {
  let compared = 0;
  const property = fc.asyncProperty(commands, async (sequence) => {
    const players = [new Player(await makeStore()), new Player(memory())];
    try {
      for (const { trial } of players) await trial.open();
      compared += await compare(players, sequence);
      await players[0].drain();
      await checkNothingIsLeft(players[0]);
    } finally {
      for (const { trial } of players) await trial.close();
    }
  });
  await fc.assert(property, {
    seed: Number(process.env.MODEL_SEED ?? 20_261_221),
    numRuns: Number(process.env.MODEL_RUNS ?? runs),
    includeErrorInReport: true,
    // Bounds the shrinking of a failure, so that it is reported before the test times out.
    interruptAfterTimeLimit: 150_000,
  });
  return compared;
}

async function compare([player, model], sequence) {
  let [before] = await Promise.all([player.look(), model.look()]);
  for (const [index, command] of sequence.entries()) {
    const [answer, expected] = [await player.play(command), await model.play(command)];
    const [seen, modelled] = [await player.look(), await model.look()];
    checkLocks(player, before, seen, command);
    if (mayDiffer(command, before, modelled) && !agree([answer, seen], [expected, modelled])) {
      return index;
    }
    same({ step: index + 1, answer, ...seen }, { step: index + 1, answer: expected, ...modelled });
    before = seen;
  }
  return sequence.length;
}

function agree(actual, expected) {
  try {
    same(actual, expected);
    return true;
  } catch {
    return false;
  }
}

/**
 * When one step frees a dependent and another job too, the contract does not say which goes first, and
 * from there on two right stores may part ways. The same goes for the jobs of a worker that is gone.
 */
function mayDiffer(command, before, after) {
  const stillBlocked = new Set(after.blocked.map(({ id }) => id));
  const inLine = ({ locks }) => new Set(locks.flatMap(({ next }) => next));
  const [wasInLine, isInLine] = [inLine(before), inLine(after)];
  const freed = before.blocked.filter(
    ({ id }) => !stillBlocked.has(id) || (isInLine.has(id) && !wasInLine.has(id)),
  );
  if (freed.length > 1 && freed.some(({ parents }) => parents)) return true;
  if (command.op === 'die') return command.worker > 0;
  return command.op === 'leave' && before.running.length - after.running.length > 1;
}

/** These hold of any store, whatever the memory store does. */
function checkLocks(player, before, seen, command) {
  const claims = player.workers.flatMap((worker) => worker?.holds ?? []);
  const running = seen.locks.flatMap(({ holders }) => holders.filter((holder) => holder.running));
  same(
    running.map(({ id }) => id).sort(),
    claims.flatMap(({ id, lock }) => (lock === 'held' ? [id] : [])).sort(),
  );
  for (const { key, holders, next } of seen.locks) {
    assert.ok(holders.length <= LIMITS[key], `more than ${LIMITS[key]} hold ${key}`);
    assert.ok(next.length === 0 || holders.length === LIMITS[key], `a slot of ${key} is idle`);
    // A job that is replaced is placed afresh.
    if (command.op === 'add' && command.jobs.some(({ unique }) => unique?.replace)) continue;
    const line = before.locks.find((lock) => lock.key === key)?.next ?? [];
    const stayed = line.filter((id) => next.includes(id));
    same(next.slice(0, stayed.length), stayed, `the line of ${key} changed its order`);
    const passed = line.slice(stayed.length ? line.indexOf(stayed[0]) : line.length);
    assert.ok(!holders.some(({ id }) => passed.includes(id)), `a job jumped the line of ${key}`);
  }
}

async function checkNothingIsLeft(player) {
  const { waiting, delayed, blocked, running, locks } = await player.look();
  same([waiting, delayed, blocked, running, locks], [[], [], [], [], []]);
  const keys = [...KEYS, 'cached'];
  await player.inspection.invalidate('cached');
  await player.trial.add(...keys.map((key) => ({ id: key, unique: { key, until: 'started' } })));
}
