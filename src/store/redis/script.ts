import { createHash } from 'node:crypto';
import { commit } from './lua/commit.js';
import { failures } from './lua/failures.js';
import { finding } from './lua/finding.js';
import { lists } from './lua/lists.js';
import { loading } from './lua/loading.js';
import { locks } from './lua/locks.js';
import { moves } from './lua/moves.js';
import { parents } from './lua/parents.js';
import { places } from './lua/places.js';
import { rates } from './lua/rates.js';
import { records } from './lua/records.js';
import { step } from './lua/step.js';
import { uniqueKeys } from './lua/unique-keys.js';

interface Source {
  text: string;
  sha: string;
}

/** A script's source, given the Lua that sets the `resque` hooks, which is empty without a Resque. */
export type Script = (hooks: string) => Source;

const BASICS = [step, records, lists, commit];
const RULES = [loading, finding, places, locks, rates, uniqueKeys, parents, failures, moves];

/** A script that touches no job. */
export function plainScript(body: string): Script {
  return remembered(() => step + body);
}

/** A script that reads or moves jobs. */
export function jobScript(modules: string[], body: string): Script {
  return remembered((hooks) => [...BASICS, ...RULES, hooks, ...modules, guarded(body)].join('\n'));
}

/**
 * A script of the hot path. Lua defines every function anew at each call, which takes longer than
 * moving a batch of plain jobs. So the rules, with the `single` modules, wait until a `batch` module
 * calls `rules()`, which gives the functions that are `offered`.
 */
export function batchScript(
  { batch, single, offered }: { batch: string[]; single: string[]; offered: string[] },
  body: string,
): Script {
  return remembered((hooks) =>
    [
      ...BASICS,
      'local rules',
      ...batch,
      'rules = function()',
      ...RULES,
      hooks,
      ...single,
      `local offered = { ${offered.map((name) => `${name} = ${name}`).join(', ')} }`,
      'rules = function() return offered end',
      'return offered',
      'end',
      hooks && 'rules()',
      guarded(body),
    ].join('\n'),
  );
}

/** Redis undoes nothing when a script fails, and a job that has left one place must reach the next. */
function guarded(body: string): string {
  return `
    local ok, answer = pcall(function() ${body} end)
    commit()
    if ok then return answer end
    return redis.error_reply(type(answer) == 'table' and answer.err or answer)`;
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
