import { BackshiftError } from '../../base/errors.js';
import type { Source } from './source.js';
import { type Entry, type Format, Splitter } from './splitter.js';
import { Flaw, textOf } from './text.js';

/** The values of a file in order, a chunk's worth at a time. None is longer than `longest`. */
export async function* entriesOf(
  source: Source,
  format: Format,
  longest: number,
): AsyncIterable<Entry[]> {
  const splitter = new Splitter(format, longest);
  let entries: Entry[] = [];
  try {
    for await (const text of textOf(source)) {
      for (const entry of splitter.push(text)) entries.push(entry);
      if (entries.length > 0) yield entries;
      entries = [];
    }
    yield [...splitter.end()];
  } catch (error) {
    if (!(error instanceof Flaw)) throw error;
    // One of these may be wrong too, and the first mistake is the one to name.
    yield entries;
    throw badLine(source, error.line ?? splitter.line, error.message);
  }
}

/** A file that starts with `[` is one array, unless that ends on its first line and more follows. */
export async function formatOf(source: Source, longest: number): Promise<Format> {
  const splitter = new Splitter('array', longest);
  let firstLine: number | undefined;
  let followed = false;
  try {
    for await (const text of textOf(source)) {
      const start = firstLine === undefined ? text.search(/\S/) : 0;
      if (firstLine === undefined && start !== -1) {
        if (text[start] !== '[') return 'lines';
        Array.from(splitter.push(text.slice(0, start)));
        firstLine = splitter.line;
      }
      Array.from(splitter.push(text.slice(Math.max(start, 0))));
      if (splitter.line > (firstLine ?? Infinity) && splitter.closedOn !== firstLine) break;
    }
  } catch (error) {
    // The reading itself will name what is wrong.
    if (!(error instanceof Flaw)) throw error;
    followed = true;
  }
  if (firstLine === undefined) return 'lines';
  if (splitter.closedOn !== firstLine) return 'array';
  if (followed) return 'lines';
  if (!/\.(jsonl|ndjson)$/i.test(source.name)) return 'array';
  const doubt =
    'This array may be one job, or a list of jobs. Add --format lines or --format array.';
  throw badLine(source, firstLine, doubt);
}

export function badLine(source: Source, line: number, trouble: string): BackshiftError {
  return new BackshiftError('INVALID_INPUT', `Line ${line} of ${source.name}: ${trouble}`);
}
