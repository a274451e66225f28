// What happened, as each process saw it, in an append-only file of its own outside the store. A line
// is with the kernel before the process goes on, so a kill loses none.
import { openSync, readdirSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { now } from './timing.mjs';

/** Gives `record(type, fields)`. */
export function openLedger(folder, by) {
  const file = openSync(join(folder, `${by}.jsonl`), 'a');
  return (type, fields) => {
    writeSync(file, `${JSON.stringify({ type, at: now(), by, ...fields })}\n`);
  };
}

/** The entries of the processes whose names start with `prefix`, by time. */
export function readLedger(folder, prefix = '') {
  return readdirSync(folder)
    .filter((name) => name.startsWith(prefix) && name.endsWith('.jsonl'))
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line))
    .sort((a, b) => a.at - b.at);
}
