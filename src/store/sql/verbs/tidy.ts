import type { Runner } from '../engine/runner.js';
import { raw, type Sql, type Steps, sql, type Value } from '../engine/statement.js';
import { QUEUE_COUNTS, SHARDS } from '../engine/tally.js';
import type { Txn } from '../engine/txn.js';
import { ownersOf } from '../rules/unique-keys.js';

const STEP = 1000;

/** The longest that a key's row is left before another look at whether its owner is gone. */
const LONGEST_CHECK = 3_600_000;

interface Chore {
  /** Selects what has expired, in the order of an index. */
  find(txn: Txn): Sql;
  /** Deals with rows that `find` gave, which are locked. */
  clear(txn: Txn, rows: Record<string, Value>[]): Steps<void> | undefined;
}

function expired(table: 'jobs' | 'starts' | 'schedules' | 'entries', key: string): Chore {
  return {
    find: (txn) => sql`SELECT ${raw(key)} FROM ${txn.from(table, 'expiry')}
      WHERE expires <= ${txn.now} ORDER BY expires`,
    clear(txn, rows) {
      txn.delete(table, sql`${raw(key)} IN ${rows.map((row) => row[key] as Value)}`);
      return undefined;
    },
  };
}

const notices: Chore = {
  // The newest stays, or SQLite would count from 1 again and listeners would miss what follows.
  find: (txn) => sql`SELECT seq FROM ${txn.from('notices')} WHERE expires <= ${txn.now}
    AND seq < (SELECT MAX(seq) FROM ${txn.tables.notices}) ORDER BY seq`,
  clear(txn, rows) {
    txn.delete('notices', sql`seq IN ${rows.map((row) => row.seq as number)}`);
    return undefined;
  },
};

/** Each caller's transaction counts in a row of its own. */
const callersCounts: Chore = {
  find: (txn) => sql`SELECT * FROM ${txn.from('queues')} WHERE shard >= ${SHARDS} ORDER BY shard`,
  clear(txn, rows) {
    for (const row of rows) {
      for (const [state, column] of QUEUE_COUNTS.entries()) {
        txn.tally.add(row.name as string, state, row[column] as number);
      }
      txn.tally.jump(row.name as string, row.jumps as number);
      txn.tally.inherit(row);
      txn.delete('queues', sql`shard = ${row.shard as number} AND name = ${row.name as string}`);
    }
    return undefined;
  },
};

const freeKeys: Chore = {
  find: (txn) => sql`SELECT * FROM ${txn.from('uniques', 'check')}
    WHERE check_at <= ${txn.now} ORDER BY check_at`,
  *clear(txn, rows) {
    const owners = yield* ownersOf(txn, rows);
    const free: string[] = [];
    // The longer a key has been held, the less often it is looked at.
    const byPause = new Map<number, string[]>();
    for (const digest of rows.map((row) => row.digest as string)) {
      const owner = owners.get(digest);
      const age = txn.now - (owner?.enqueued_at ?? 0);
      const pause = Math.min(LONGEST_CHECK, 2 ** Math.ceil(Math.log2(Math.max(age / 4, 1000))));
      if (!owner) free.push(digest);
      else byPause.set(pause, [...(byPause.get(pause) ?? []), digest]);
    }
    txn.delete('uniques', sql`digest IN ${free}`);
    for (const [pause, digests] of byPause) {
      txn.write(
        sql`UPDATE ${txn.from('uniques')} SET check_at = ${txn.now + pause} WHERE digest IN ${digests}`,
      );
    }
  },
};

/** What a connection leaves behind even if no worker ever runs. */
export const LITTER = [expired('entries', 'digest'), notices, callersCounts];

export const ALL_CHORES = [
  ...LITTER,
  expired('jobs', 'seq'),
  expired('starts', 'seq'),
  expired('schedules', 'digest'),
  freeKeys,
];

/** One bounded step of these chores. True if more remains. */
export async function tidy(runner: Runner, chores: Chore[]): Promise<boolean> {
  // Mostly there is nothing to do, and finding that out needs no lock.
  const needed = await runner.read(function* (txn) {
    yield* txn.clock();
    const found = yield* txn.readAll(chores.map((chore) => sql`${chore.find(txn)} LIMIT 1`));
    return chores.filter((_chore, index) => found[index]?.length);
  });
  if (needed.length === 0) return false;
  return runner.write(function* (txn) {
    yield* txn.clock();
    let more = false;
    for (const chore of needed) {
      const rows = yield* txn.read(sql`${chore.find(txn)} LIMIT ${STEP} ${txn.skipLocked}`);
      if (rows.length > 0) yield* chore.clear(txn, rows) ?? [];
      more ||= rows.length === STEP;
    }
    return more;
  });
}
