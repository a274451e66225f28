import { describe, expect, test } from 'vitest';
import { LEASE } from '../../chaos/timing.mjs';
import { ledger } from './ledgers.js';

const LOST = 'no acknowledged job lost';
const STALE = 'no stale outcome accepted';
const REPEAT = 'no repeat that a fault does not explain';
const OVERLAP = 'no overlap that a fault does not explain';
const EARLY = 'no job before its time or its parents';
const TWINS = 'no two unique jobs of one key';
const MISCOUNT = 'no job left over or counted twice';
const TROUBLE = 'no crash, hang or unexpected error';

const exclusive = { kind: 'exclusive', key: 1 };
const unique = { kind: 'unique', key: 1 };

function broken(write) {
  const book = ledger();
  write(book);
  return book.broken();
}

describe('lost jobs', () => {
  test('an acknowledged job must run, and one in doubt need not', () => {
    expect(broken((book) => book.offer('a', 0))).toEqual([LOST]);
    expect(broken((book) => book.offer('a', 0, { ack: false }))).toEqual([]);
  });

  test("a run is not enough: the store must have the job's end, unless it is untracked", () => {
    const ranOnly = (plan) => (book) => {
      book.offer('a', 0, plan);
      book.run('a', 'w1', [10, 20]);
      book.counts.processed++;
    };
    expect(broken(ranOnly({}))).toEqual([LOST]);
    expect(broken(ranOnly({ kind: 'untracked' }))).toEqual([]);
  });

  test("a duplicate's ticket must lead to a job that ran", () => {
    const ack = { id: 'nobody', duplicate: true };
    expect(broken((book) => book.offer('a', 0, { ...unique, ack }))).toEqual([LOST]);
  });
});

describe('stale outcomes', () => {
  const frozen = (write) =>
    broken((book) => {
      book.offer('a', 0);
      book.fault('w1', ['freeze'], [15, 90]);
      book.fault('w2', ['freeze'], [15, 90]);
      write(book);
    });

  test('the later claim may count, and the earlier may not', () => {
    const refused = frozen((book) => {
      book.run('a', 'w1', [10, 100]);
      book.finish('a', 'w2', [50, 60]);
    });
    const kept = frozen((book) => {
      book.finish('a', 'w1', [10, 100]);
      book.run('a', 'w2', [50, 60]);
    });
    expect([refused, kept]).toEqual([[], [STALE]]);
  });

  test('an earlier claim that starts late is no later claim', () => {
    const late = frozen((book) => {
      book.finish('a', 'w2', [50, 60]);
      book.run('a', 'w1', [95, 100], { askedAt: 10 });
    });
    expect(late).toEqual([]);
  });

  test('two outcomes may not both be accepted', () => {
    const both = frozen((book) => {
      book.finish('a', 'w2', [50, 60]);
      book.run('a', 'w1', [95, 100], { askedAt: 10, accepted: true });
    });
    expect(both).toEqual([STALE]);
  });
});

describe('repeats', () => {
  const T = 10 * LEASE;
  const repeated = (fault, plan = {}, how = 'returned') =>
    broken((book) => {
      book.offer('a', 0, plan);
      book.run('a', 'w1', [T, T + 10], { how });
      book.finish('a', 'w2', [T + 50, T + 60]);
      if (fault) book.fault(...fault);
    });
  const during = [T + 5, T + 40];

  test.each(['death', 'absence', 'freeze'])("the %s of the run's worker explains one", (effect) => {
    expect(repeated(['w1', [effect], during])).toEqual([]);
  });

  test.each([
    ['no fault', undefined],
    ['a harmless fault', ['w1', [], during]],
    ["another worker's death", ['w3', ['death'], during]],
    ['a death afterwards', ['w1', ['death'], [T + 70, T + 71]]],
    ['an absence long before', ['w1', ['absence'], [0, LEASE]]],
    ['an outage', ['store', ['outage'], during]],
  ])('%s explains none', (_, fault) => {
    expect(repeated(fault)).toEqual([REPEAT]);
  });

  test('an outage explains that of an exclusive job, if it was aborted', () => {
    expect(repeated(['store', ['outage'], during], exclusive, 'aborted')).toEqual([]);
    expect(repeated(['store', ['outage'], during], exclusive)).toEqual([REPEAT]);
  });

  test('no fault explains one job under two ids', () => {
    const twice = broken((book) => {
      book.offer('a', 0);
      book.fault('w1', ['death'], [15, 16]);
      book.run('a', 'w1', [10], { id: 'copy' });
      book.finish('a', 'w2', [50, 60]);
    });
    expect(twice).toEqual([REPEAT]);
  });
});

describe('keys', () => {
  const overlapping = (fault) =>
    broken((book) => {
      for (const ref of ['a', 'b']) book.offer(ref, 0, exclusive);
      book.finish('a', 'w1', [10, 50]);
      book.finish('b', 'w2', [40, 60]);
      if (fault) book.fault(...fault);
    });

  test('only a freeze explains an overlap', () => {
    expect(overlapping()).toEqual([OVERLAP]);
    expect(overlapping(['w1', ['absence'], [20, 45]])).toEqual([OVERLAP]);
    expect(overlapping(['w3', ['freeze'], [20, 45]])).toEqual([OVERLAP]);
    expect(overlapping(['w1', ['freeze'], [20, 45]])).toEqual([]);
  });

  test('a run ends when its worker dies', () => {
    const takenOver = broken((book) => {
      book.offer('a', 0, exclusive);
      book.run('a', 'w1', [10]);
      book.fault('w1', ['death'], [15, 16]);
      book.finish('a', 'w2', [50, 60]);
    });
    expect(takenOver).toEqual([]);
  });

  test('an exclusive job may not overtake', () => {
    const overtaken = broken((book) => {
      book.offer('a', 0, exclusive);
      book.offer('b', 5, exclusive);
      book.finish('b', 'w1', [10, 20]);
      book.finish('a', 'w1', [30, 40]);
    });
    expect(overtaken).toEqual(['no exclusive job out of order']);
  });

  test('a unique job may be added only after its twin is done', () => {
    const second = (at) => (book) => {
      book.offer('a', 0, unique);
      book.finish('a', 'w1', [10, 20]);
      book.offer('b', at, unique);
      book.finish('b', 'w1', [40, 50]);
    };
    expect([broken(second(15)), broken(second(25))]).toEqual([[TWINS], []]);
  });

  test('a duplicate may not run', () => {
    const ran = broken((book) => {
      book.offer('a', 0, unique);
      book.finish('a', 'w1', [10, 20]);
      book.offer('b', 5, { ...unique, ack: { id: 'a', duplicate: true } });
      book.finish('b', 'w1', [40, 50]);
    });
    expect(ran).toEqual([TWINS]);
  });

  test('none may be left', () => {
    const held = broken((book) => book.add('held', 0, { what: 'Lock k', holders: ['a'] }));
    expect(held).toEqual(['no lock left']);
  });
});

describe("a job's own rules", () => {
  test('its delay', () => {
    const startingAt = (at) => (book) => {
      book.offer('a', 0, { delay: 100 });
      book.finish('a', 'w1', [at, 200]);
    };
    expect([broken(startingAt(90)), broken(startingAt(100))]).toEqual([[EARLY], []]);
  });

  test('its parents, and their results', () => {
    const child = (at, saw) => (book) => {
      book.offer('a', 0);
      book.offer('b', 2, { after: ['a'] });
      const result = book.finish('a', 'w1', [10, 20]);
      book.finish('b', 'w2', [at, 40], { sawParents: [saw ?? result] });
    };
    expect([child(15), child(30, 'other'), child(30)].map(broken)).toEqual([[EARLY], [EARLY], []]);
  });

  test('a death spends no attempt, and a throw does', () => {
    const secondAttempt = (to, failures) => (book) => {
      book.offer('a', 0, { failures });
      book.run('a', 'w1', [10, to], { how: 'threw' });
      book.fault('w1', ['death'], [25, 26]);
      book.finish('a', 'w2', [50, 60], { attempt: 2 });
    };
    expect(broken(secondAttempt(undefined, 0))).toEqual(['no attempt spent on a fault']);
    expect(broken(secondAttempt(20, 1))).toEqual([]);
  });
});

test.each(['waiting', 'delayed', 'blocked', 'running', 'processed', 'failed'])(
  'one too many %s is a miscount',
  (name) => expect(broken((book) => book.counts[name]++)).toEqual([MISCOUNT]),
);

test.each([
  ['crash', { process: 'w1', code: 1 }, [TROUBLE]],
  ['hang', { process: 'w1' }, [TROUBLE]],
  ['error', { code: 'STORE_FAILED' }, [TROUBLE]],
  ['error', { code: 'STORE_UNAVAILABLE' }, []],
])('%s %j', (type, fields, rules) => {
  expect(broken((book) => book.add(type, 0, fields))).toEqual(rules);
});
