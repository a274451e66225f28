import { createHash } from 'node:crypto';
import { failures } from './lua/failures.js';
import { lists } from './lua/lists.js';
import { locks } from './lua/locks.js';
import { moves } from './lua/moves.js';
import { parents } from './lua/parents.js';
import { places } from './lua/places.js';
import { rates } from './lua/rates.js';
import { records } from './lua/records.js';
import { step } from './lua/step.js';
import { uniqueKeys } from './lua/unique-keys.js';

export interface Source {
  text: string;
  sha: string;
}

/** A script's source, given the Lua that sets the `resque` hooks, which is empty without a Resque. */
export type Script = (hooks: string) => Source;

const JOB_MODULES = [records, lists, places, locks, rates, uniqueKeys, parents, failures, moves];

/** A script that touches no job. */
export function plainScript(body: string): Script {
  return remembered(() => step + body);
}

/**
 * A script that reads or moves jobs. Redis undoes nothing when a script fails, so what `body` did up
 * to an error is still written: a job that has left one place must reach the next.
 */
export function jobScript(modules: string[], body: string): Script {
  return remembered((hooks) =>
    [
      step,
      ...JOB_MODULES,
      hooks,
      ...modules,
      `local ok, answer = pcall(function() ${body} end)`,
      'commit()',
      "if not ok then return redis.error_reply(type(answer) == 'table' and answer.err or answer) end",
      'return answer',
    ].join('\n'),
  );
}

function remembered(compose: (hooks: string) => string): Script {
  const sources = new Map<string, Source>();
  return (hooks) => {
    let source = sources.get(hooks);
    if (!source) {
      const text = compose(hooks);
      source = { text, sha: createHash('sha1').update(text).digest('hex') };
      sources.set(hooks, source);
    }
    return source;
  };
}
